import type { Value } from '../../value/value.js'

export const HEALTH_SERVICE = 'grpc.health.v1.Health'
export const SERVING: Value = { status: 'SERVING' }

/** Whether a method, named as in `shop.Orders/Get`, is one that says SERVING where no pair answers. */
export function isHealthCheck(name: string): boolean {
  return name === `${HEALTH_SERVICE}/Check` || name === `${HEALTH_SERVICE}/Watch`
}
