import type { RequestField } from '../../language/match/field.js'
import { anyMap } from '../../value/schema.js'

export const clientCertField: RequestField = {
  schema: anyMap.describe("Under --tls-ca, the client's certificate: subject, issuer, alt_names, serial, fingerprint."),
  compile: (expected) => [
    { name: 'client_cert', source: 'client_cert', mode: 'text', expected, read: ({ raw }) => raw.clientCert },
  ],
}
