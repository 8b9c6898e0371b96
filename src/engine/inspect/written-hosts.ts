import { variantsOf } from '../../language/pair/variants.js'
import type { Value } from '../../value/value.js'
import type { View } from '../snapshot/snapshot.js'

/** The `host` of each request pattern that has one, as written. */
export function writtenHosts({ pairs }: View): Value[] {
  return [...pairs.values()].flatMap(({ definition }) =>
    variantsOf(definition, 'request', () => {}).flatMap(({ written }) => written.host ?? []),
  )
}
