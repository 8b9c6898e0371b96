import type { MockRequest } from '../../request/mock-request.js'

export type OperationNamer = (request: MockRequest) => string | undefined

export const OPERATION_NAMERS: OperationNamer[] = []

/** What tells a request from the others on its path, in a protocol that sends all to one. */
export function operationNameOf(request: MockRequest): string | undefined {
  for (const namer of OPERATION_NAMERS) {
    const name = namer(request)
    if (name !== undefined) return name
  }
  return undefined
}
