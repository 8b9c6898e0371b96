import { keywordIn, propertiesIn, schemaParts } from '../../openapi/schema-parts.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { escapeXml } from '../../value/escape-xml.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf, isMap, isScalar, type Value } from '../../value/value.js'

/** A value as the XML document that its schema's `xml` keywords describe. */
export function toXml(value: Value, schema: SpecNode): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${elements(value, [schema], modelName([schema]) ?? 'root', true).join('\n')}\n`
}

function elements(value: Value, schemas: SpecNode[], usualName: string, isRoot = false): string[] {
  const parts = schemaParts(schemas, true)
  const { name, namespace, wrapped } = settingsOf(schemas, usualName)
  const attributes = [namespace]
  let children: string[] = []
  if (Array.isArray(value)) {
    const items = keywordIn(parts, 'items')
    children = value.flatMap((item) =>
      elements(item, items, isRoot ? (modelName(items) ?? 'item') : wrapped ? name : usualName),
    )
    if (!wrapped && !isRoot) return children
  } else if (isMap(value)) {
    const properties = propertiesIn(parts)
    for (const [key, item] of entriesOf(value)) {
      const own = properties.get(key) ?? []
      const settings = settingsOf(own, key)
      if (settings.attribute && isScalar(item))
        attributes.push(settings.namespace, ` ${settings.name}="${escapeXml(toText(item))}"`)
      else children.push(...elements(item, own, key))
    }
  }
  const start = `<${name}${[...new Set(attributes)].join('')}>`
  if (isScalar(value)) return [`${start}${escapeXml(toText(value))}</${name}>`]
  return [start, ...children.map((line) => `  ${line}`), `</${name}>`]
}

function settingsOf(
  schemas: SpecNode[],
  usualName: string,
): { name: string; namespace: string; wrapped: boolean; attribute: boolean } {
  const [xml] = keywordIn(schemaParts(schemas), 'xml')
  const [prefix, namespace] = [xml?.get('prefix').text, xml?.get('namespace').text]
  const name = [prefix, xml?.get('name').text ?? usualName].filter(Boolean).join(':')
  return {
    name: name.replace(/[^\p{L}\p{N}_.:-]/gu, '_').replace(/^(?![\p{L}_])/u, '_'),
    namespace: namespace ? ` xmlns${prefix ? `:${prefix}` : ''}="${escapeXml(namespace)}"` : '',
    wrapped: xml?.is('wrapped') ?? false,
    attribute: xml?.is('attribute') ?? false,
  }
}

function modelName([schema]: SpecNode[]): string | undefined {
  return schema?.target?.key || undefined
}
