// Resource indicators (RFC 8707), and the `audience` parameter that some providers have in their place.

import { quoted } from '../../../value/printable.js'
import { OAuthError } from './oauth-error.js'
import type { Provider } from './provider.js'
import type { Grant } from './sealed.js'

type Targets = Pick<Grant, 'audience' | 'resources'>

/** What a login, or a client that acts for itself, asks for. */
export function targetsOf(provider: Provider): Targets {
  return { audience: asClaim(provider.parameters('audience')), resources: resourcesOf(provider) }
}

/** A request for tokens may pick among the resources of its login, or name any if that had none. */
export function narrowed({ audience, resources: granted = [] }: Targets, provider: Provider): Targets {
  const asked = resourcesOf(provider)
  const added = granted.length > 0 && asked.find((resource) => !granted.includes(resource))
  if (added) throw new OAuthError('invalid_target', `the resource ${quoted(added)} was not granted at login`)
  return { audience, resources: asked.length > 0 ? asked : granted }
}

export function audienceOf({ audience, resources = [] }: Targets): string | string[] | undefined {
  return audience ?? asClaim(resources)
}

/** They should be absolute URIs, but some providers take an application's id. */
function resourcesOf(provider: Provider): string[] {
  const resources = provider.parameters('resource')
  const flawed = resources.find((resource) => resource.includes('#'))
  if (flawed) throw new OAuthError('invalid_target', `the resource ${quoted(flawed)} has a fragment`)
  return resources
}

function asClaim(names: string[]): string | string[] | undefined {
  return names.length > 1 ? names : names[0]
}
