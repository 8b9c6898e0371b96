import { readXml, xmlTextOf } from '../../features/xml/document.js'
import { soapOperationOf, soapPayload } from '../../features/xml/soap.js'
import { escapeXml } from '../../value/escape-xml.js'
import type { Drafter } from './drafter.js'

const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope'
const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/'

/** One pair for each element that a Body begins with. It answers with an empty envelope of the same SOAP version. */
export const draftSoap: Drafter = (request) => {
  const root = soapOperationOf(request) ? readXml(xmlTextOf(request)).document?.documentElement : undefined
  const [payload] = (root && soapPayload(root)) ?? []
  if (!payload?.localName) return undefined
  const { localName: name, namespaceURI } = payload
  const isNewer = root?.namespaceURI === SOAP_12
  const answer = `${name.replace(/(?<=.)Request$/, '')}Response`
  const body = [
    '<?xml version="1.0" encoding="utf-8"?>',
    `<soap:Envelope xmlns:soap="${isNewer ? SOAP_12 : SOAP_11}">`,
    '  <soap:Body>',
    `    <${answer}${namespaceURI ? ` xmlns="${attributeText(namespaceURI)}"` : ''}></${answer}>`,
    '  </soap:Body>',
    '</soap:Envelope>\n',
  ].join('\n')
  return {
    operation: name,
    request: { xpath: { [`/Envelope/Body/${name}`]: { $present: true } } },
    response: { headers: { 'Content-Type': `${isNewer ? 'application/soap+xml' : 'text/xml'}; charset=utf-8` }, body },
  }
}

/** Braces are escaped too, so that a client's text cannot become a template. */
function attributeText(text: string): string {
  return escapeXml(text, /[&<>"{}]/g, {})
}
