description: api.yaml
check-security: true
violation-status: 422
