variables: { hook_url: "http://localhost:3000/hooks", hook_secret: whsec_test }

rate_limits:
  api:
    limit: 100
    window: 1m
    key: "{{request.headers.authorization}}"
    json: { error: { type: rate_limit_error } }

collections:
  charges:
    required: [amount, currency]
    defaults: { id: 'ch_{{faker "string.alphanumeric" 14}}', object: charge, created: '{{now "unix"}}' }
    relations: { refunds: { many: refunds, by: charge } }
    computed: { amount_refunded: '{{sum item.refunds "amount"}}' }
    errors: &errors
      required: { status: 400, json: { error: { code: parameter_missing, param: "{{field}}" } } }
      missing: { json: { error: { code: resource_missing, message: "{{message}}" } } }
  refunds:
    defaults: { id: 're_{{faker "string.alphanumeric" 14}}', object: refund, created: '{{now "unix"}}' }
  payouts:
    required: [amount, currency]
    readonly: arrival_date
    defaults: { id: 'po_{{faker "string.alphanumeric" 14}}', object: payout, arrival_date: '{{now "unix" "2d"}}' }
    computed: { status: '{{when (lt (now "unix") item.arrival_date) "pending" "paid"}}' }
    errors: *errors
  # What was asked and answered, by idempotency key.
  attempts: { per: "{{request.headers.authorization}}" }
