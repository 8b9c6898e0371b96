/** What every use of Ajv here agrees on. Published schemas have unknown keywords, and 0.3 is a multiple of 0.1. */
export const AJV_OPTIONS = {
  strict: false,
  logger: false,
  validateSchema: false,
  ownProperties: true,
  multipleOfPrecision: 6,
} as const

/** The keys that a JSON Pointer leads through. */
export function stepsOf(pointer: string): string[] {
  const steps = pointer.split('/').slice(1)
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'))
}
