state: { plan: free }
prefer: true
history-limit: 500
variables:
  backend: "${UPSTREAM}"
  region: "${RELEASE_REGION:-north}"
  literal: "$${KEPT}"
presets:
  outage: { payments: down, plan: null }
helpers: helpers.mjs
jwt: { secret: a-secret-for-the-release-tests-only }
