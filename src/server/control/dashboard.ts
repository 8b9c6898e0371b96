import { readFile } from 'node:fs/promises'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { escapeXml } from '../../value/escape-xml.js'
import type { ControlCall, Handlers } from './handler.js'

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ')

function asset(file: string, type: string): (call: ControlCall) => Promise<Reply> {
  return async ({ request }) => {
    const headers = { 'Content-Type': `${type}; charset=utf-8`, 'Content-Security-Policy': POLICY }
    // The build puts this module directly in dist/.
    const text = await readFile(new URL(`dashboard/${file}`, import.meta.url), 'utf8')
    const mountPath = escapeXml(request.prefix.replace(/\/_sandbox\/[^/]*$/, ''), /[^\w/%.~-]/g, {})
    return fixedReply(
      { status: 200, headers },
      type === 'text/html' ? text.replaceAll('/_control/', `${mountPath}/_control/`) : text,
    )
  }
}

export const dashboardHandlers = {
  'GET /': asset('index.html', 'text/html'),
  'GET /dashboard/main.js': asset('main.js', 'text/javascript'),
  'GET /dashboard/editor.js': asset('editor.js', 'text/javascript'),
  'GET /dashboard/main.css': asset('main.css', 'text/css'),
  'GET /dashboard/icon.svg': asset('icon.svg', 'image/svg+xml'),
} satisfies Partial<Handlers>
