import { defineKind } from '../../engine/respond/response-kind.js'
import { compileHome } from '../../storage/compile-home.js'
import { mountResponder } from '../../storage/mount-responder.js'
import { ResponderTag } from '../../storage/responder-tag.js'
import { parseDuration, parseSize } from '../../value/units.js'
import { compileHooks } from './hooks.js'
import { compileRefusals } from './refusals.js'
import { tusSchema } from './schema.js'
import type { TusSettings } from './tus-settings.js'

const WEEK = 7 * 24 * 60 * 60 * 1000

/** Lets an `uploads` mount find the upload behind a tus URL. */
export const TUS_MOUNTS = new ResponderTag<TusSettings>()

export const tusKind = defineKind({
  schema: tusSchema,
  isMount: true,
  compile(written, tools) {
    const settings: TusSettings = {
      mountDepth: tools.mountDepth,
      home: compileHome(written, 'tus', tools),
      redirects: written.redirect_download ?? false,
      maxSize: parseSize(written.max_size),
      expires: Math.ceil(parseDuration(written.expires) ?? WEEK),
      interruptAfter: parseSize(written.interrupt_after),
      disposition: written.disposition ?? 'inline',
      admit: compileRefusals(written.on?.created?.refuse, tools),
      hooks: compileHooks(written.on ?? {}, tools),
    }
    const responder = mountResponder(tools, settings.home, async () => {
      const { serveTus } = await import('./serve-tus.js')
      return (exchange) => serveTus(exchange, settings)
    })
    TUS_MOUNTS.set(responder, settings)
    return responder
  },
})
