// What the library takes. The build writes these out in full from the JSON Schema, for the package's declarations.
export type PairDefinition = Record<string, unknown>
export type RequestPattern = Record<string, unknown>
