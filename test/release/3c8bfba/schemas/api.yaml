openapi: 3.1.0
info: { title: No examples, version: "1" }
servers: [{ url: "https://api.example.com/v1" }]
x-types: [&s { type: string }, &i { type: integer }, &n { type: number }, &b { type: boolean }]
paths:
  /texts: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Texts" } } } } } } }
  /integers: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Integers" } } } } } } }
  /numbers: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Numbers" } } } } } } }
  /flags: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Flags" } } } } } } }
  /formats: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Formats" } } } } } } }
  /bounds: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Bounds" } } } } } } }
  /shapes: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Shapes" } } } } } } }
  /page: { get: { responses: { 200: { description: ok, content: { application/json: { schema: { $ref: "#/components/schemas/Page" } } } } } } }
  /pets:
    get:
      parameters: [{ name: page, in: query, schema: *i }]
      responses: { 200: { description: ok, content: { application/json: { schema: { type: array, items: &pet { $ref: "#/components/schemas/Pet" } } } } } }
    post:
      security: [{ key: [] }]
      requestBody: { required: true, content: { application/json: { schema: *pet } } }
      responses: { 201: { description: ok, headers: { X-Rate-Limit: { schema: *i }, X-Request-Id: { schema: { type: string, format: uuid } } } } }
  /pets/{id}:
    get:
      operationId: getPet
      parameters: [{ name: id, in: path, required: true, schema: *i }]
      responses:
        200:
          description: ok
          content: { application/json: { schema: *pet }, application/xml: { schema: *pet }, application/x-www-form-urlencoded: { schema: *pet } }
        404: { description: none, content: { application/json: { schema: { properties: { error: *s, message: *s, code: *i } } } } }
  /feed:
    get:
      responses:
        200:
          description: ok
          content:
            text/event-stream:
              schema: { oneOf: [{ properties: { type: { const: done } } }, { properties: { type: { const: delta }, text: *s } }, { properties: { type: { const: created } } }] }
components:
  securitySchemes: { key: { type: apiKey, in: header, name: X-Key } }
  schemas:
    Texts:
      properties: {
        id: *s, userId: *s, user_id: *s, uuid: *s, guid: *s, email: *s, e_mail: *s, emailAddress: *s, contactEmail: *s, url: *s, uri: *s, href: *s, link: *s,
        website: *s, homepage: *s, avatar: *s, avatarUrl: *s, image: *s, photo: *s, createdAt: *s, updated_at: *s, created: *s, updated: *s, modified: *s,
        modifiedOn: *s, publishedOn: *s, timestamp: *s, time: *s, dateTime: *s, date: *s, startDate: *s, dateOfBirth: *s, birthday: *s, amount: *s,
        price: *s, total: *s, balance: *s, decimal: *s, currency: *s, currencyCode: *s, country: *s, countryCode: *s, countryName: *s, locale: *s,
        language: *s, timezone: *s, phone: *s, phoneNumber: *s, mobile: *s, zip: *s, zipCode: *s, postalCode: *s, postcode: *s, city: *s, location: *s,
        street: *s, address: *s, address1: *s, addressLine1: *s, line1: *s, ip: *s, ipAddress: *s, host: *s, hostname: *s, domain: *s, firstName: *s,
        givenName: *s, lastName: *s, familyName: *s, surname: *s, username: *s, login: *s, handle: *s, nickname: *s, fullName: *s, displayName: *s,
        author: *s, name: *s, title: *s, label: *s, productName: *s, company: *s, companyName: *s, organization: *s, filename: *s, contentType: *s,
        mimeType: *s, gender: *s, sex: *s, color: *s, colour: *s, version: *s, sha: *s, last4: *s, arguments: *s, json: *s, b64Json: *s, imageBase64: *s,
        slug: *s, cursor: *s, pageToken: *s, token: *s, sku: *s, code: *s, key: *s, hash: *s, text: *s, content: *s, delta: *s, transcript: *s, message: *s,
        description: *s, summary: *s, body: *s, bio: *s, comment: *s, note: *s, status: *s, role: *s, whatever: *s }
    Integers:
      properties: {
        id: *i, userId: *i, age: *i, year: *i, birthYear: *i, rating: *i, stars: *i, quantity: *i, lat: *i, latitude: *i, longitude: *i, createdAt: *i,
        timestamp: *i, created: *i, updated: *i, index: *i, offset: *i, limit: *i, perPage: *i, pageSize: *i, maxResults: *i, expiresIn: *i, count: *i,
        price: *i }
    Numbers:
      properties: {
        id: *n, userId: *n, age: *n, year: *n, birthYear: *n, rating: *n, stars: *n, quantity: *n, lat: *n, latitude: *n, longitude: *n, createdAt: *n,
        timestamp: *n, created: *n, updated: *n, index: *n, offset: *n, limit: *n, perPage: *n, pageSize: *n, maxResults: *n, expiresIn: *n, count: *n,
        price: *n }
    Flags:
      properties: {
        active: *b, ok: *b, success: *b, successful: *b, deleted: *b, isArchived: *b, disabled: *b, suspended: *b, locked: *b, blocked: *b, expired: *b,
        failed: *b, hasErrors: *b, flagged: *b, delinquent: *b, livemode: *b, hasNextPage: *b, hasPreviousPage: *b, hasMore: *b }
    Formats:
      properties: {
        as-date-time-x: { type: string, format: date-time }, as-iso-date-time-x: { type: string, format: iso-date-time },
        as-date-x: { type: string, format: date }, as-time-x: { type: string, format: time }, as-duration-x: { type: string, format: duration },
        as-email-x: { type: string, format: email }, as-idn-email-x: { type: string, format: idn-email }, as-hostname-x: { type: string, format: hostname },
        as-uri-x: { type: string, format: uri }, as-url-x: { type: string, format: url }, as-uri-reference-x: { type: string, format: uri-reference },
        as-iri-x: { type: string, format: iri }, as-ipv4-x: { type: string, format: ipv4 }, as-ipv6-x: { type: string, format: ipv6 },
        as-uuid-x: { type: string, format: uuid }, as-guid-x: { type: string, format: guid }, as-byte-x: { type: string, format: byte },
        as-base64-x: { type: string, format: base64 }, as-binary-x: { type: string, format: binary }, as-password-x: { type: string, format: password },
        as-decimal-x: { type: string, format: decimal }, as-double-x: { type: string, format: double }, as-money-x: { type: string, format: money },
        as-int64-x: { type: string, format: int64 }, as-uint32-x: { type: string, format: uint32 }, as-fixed64-x: { type: string, format: fixed64 },
        as-google-datetime-x: { type: string, format: google-datetime }, as-google-duration-x: { type: string, format: google-duration },
        as-http-date-x: { type: string, format: http-date }, as-json-pointer-x: { type: string, format: json-pointer },
        as-relative-json-pointer-x: { type: string, format: relative-json-pointer }, as-unknown-x: { type: string, format: unknown } }
    Bounds:
      properties:
        long: { type: string, minLength: 15 }
        short: { type: string, maxLength: 3 }
        email: { type: string, maxLength: 8 }
        code: { type: string, pattern: "^[A-Z]{3}-[0-9]{4}$" }
        least: { type: integer, minimum: 10, multipleOf: 7 }
        above: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
        negative: { type: integer, maximum: -5 }
        huge: { type: integer, minimum: 9007199254740993 }
        seen: { type: integer, format: unix-time }
        three: { type: array, minItems: 3, items: *i }
        words: { type: array, minItems: 2, uniqueItems: true, items: *s }
        days: { type: array, minItems: 2, uniqueItems: true, items: { type: string, format: date } }
    Shapes:
      properties:
        fixed: { const: 4 }
        usual: { type: string, default: tea }
        size: { enum: [small, large] }
        status: { enum: [queued, failed, completed] }
        role: { enum: [user, assistant] }
        maybe: { type: [string, "null"] }
        anything: {}
        secret: { type: string, writeOnly: true }
        error: *s
        deleted_at: *s
        next_action: *s
        tuple: { type: array, prefixItems: [*s, *i] }
        map: { type: object, additionalProperties: *i }
        both: { allOf: [*pet, { properties: { age: *i } }] }
        either: { oneOf: [*pet], discriminator: { propertyName: kind } }
        any: { anyOf: [{ type: "null" }, *i] }
        parent: { $ref: "#/components/schemas/Shapes" }
    Page:
      properties: { data: { type: array, items: *pet }, has_more: *b, next_cursor: { type: [string, "null"] }, next_page_token: *s, page: *i, total_pages: *i }
    Pet:
      type: object
      required: [name]
      xml: { name: pet }
      properties: { id: { type: integer, xml: { attribute: true } }, name: *s, kind: *s }
