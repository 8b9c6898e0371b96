import Ajv from 'ajv/dist/2020.js'

/**
 * Gives a function that lists how a value departs from a schema of the control API's description. The description
 * allows further fields, for later releases; this does not.
 */
export function conformance(description) {
  const closed = JSON.parse(JSON.stringify(description), (key, schema) =>
    key !== 'properties' && schema?.properties ? { additionalProperties: false, ...schema } : schema,
  )
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(closed, 'api')
  return (ref, value) =>
    ajv.validate(`api${ref}`, value)
      ? []
      : ajv.errors.map(({ instancePath, message, params }) => `${instancePath} ${message} ${JSON.stringify(params)}`)
}
