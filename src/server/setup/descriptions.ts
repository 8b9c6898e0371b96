import { resolve } from 'node:path'
import type { Contract } from '../../engine/contract.js'
import type { Project } from '../../engine/snapshot/project.js'
import type { StatefulReport } from '../../import/stateful/report.js'
import { DescribedContract } from '../../openapi/described-contract.js'
import { FollowedDescription } from '../../openapi/followed-description.js'
import type { ServerOptions } from '../options/server-options.js'

export interface Descriptions {
  contract?: Contract | undefined
  /** What was inferred from the served description at the start. */
  inferred?: StatefulReport | undefined
}

/** Adds the pairs of the description that is served, and gives the contract, if there is one. Throws ProblemsError. */
export async function openDescriptions(options: ServerOptions, project: Project): Promise<Descriptions> {
  const { description, openapi, checkRequests = true, stateful } = options
  const { served, inferred } = description === undefined ? {} : await serveDescription(description, project, options)
  const isSame = openapi === undefined || (description !== undefined && resolve(openapi) === resolve(description))
  const followed = isSame ? served : new FollowedDescription(openapi, project)
  if (!followed || !checkRequests) return { inferred }
  const errorsOf = stateful ? (await import('../../import/stateful/pairs/error-answers.js')).errorsOf : undefined
  const contract = new DescribedContract(followed, {
    ...options,
    errorsOf,
    allowsFurtherMethods: openapi === undefined,
  })
  return { contract, inferred }
}

/** Throws ProblemsError. */
export async function serveDescription(
  path: string,
  project: Project,
  { stateful, items }: ServerOptions,
): Promise<Pick<Descriptions, 'inferred'> & { served?: FollowedDescription }> {
  const { servedFiles } = await import('../../import/openapi/served-pairs.js')
  const inference = stateful ? await import('../../import/stateful/back-end.js') : undefined
  let inferred: StatefulReport | undefined
  const served = new FollowedDescription(path, project, (description) => {
    const backEnd = inference && new inference.BackEnd(description, { items })
    inferred ??= backEnd?.report
    return servedFiles(description, backEnd)
  })
  return { served, inferred }
}
