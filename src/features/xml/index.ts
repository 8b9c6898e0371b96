import { defineFeature } from '../../engine/feature.js'
import { namespacesField, xmlField, xpathField } from './fields.js'
import { soapOperationOf } from './soap.js'
import { xpathHelper } from './xpath-helper.js'

export const xml = defineFeature({
  fields: { xpath: xpathField, xml: xmlField, namespaces: namespacesField },
  helpers: { xpath: xpathHelper },
  protocol: { name: 'SOAP', operationOf: soapOperationOf },
})
