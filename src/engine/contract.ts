import type { MockRequest } from '../request/mock-request.js'

/** One way in which a request or a body departs from an API's description. */
export type Violation = {
  /** As in `query.limit` or `json.tags.0`. */
  field: string
  /** Reads on from the field's name, as in "is required". */
  message: string
}

/** What requests must keep to. */
export interface Contract {
  /** Throws BODY_NEEDED if it must see a body that is still on the wire. */
  violationsOf(request: MockRequest): Violation[]
}
