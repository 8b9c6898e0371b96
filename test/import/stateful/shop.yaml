openapi: 3.0.3
info: { title: Shop, version: "1" }
servers: [{ url: "https://shop.example/v1" }]
x-parts:
  id: &id { name: id, in: path, required: true, schema: { type: string } }
  problem: &problem
    description: ""
    content: { application/problem+json: { schema: { $ref: "#/components/schemas/Problem" } } }
  order: &order
    description: ""
    content:
      application/json:
        schema: { type: object, required: [order], properties: { order: { $ref: "#/components/schemas/Order" } } }
  orderBody: &orderBody
    content:
      application/json:
        schema: { type: object, required: [order], properties: { order: { $ref: "#/components/schemas/Order" } } }
  customer: &customer
    description: ""
    content: { application/json: { schema: { $ref: "#/components/schemas/Customer" } } }
  customerForm: &customerForm
    content: { application/x-www-form-urlencoded: { schema: { $ref: "#/components/schemas/CustomerForm" } } }
  note: &note
    description: ""
    content: { application/json: { schema: { $ref: "#/components/schemas/Note" } } }
  vehicle: &vehicle
    description: ""
    content: { application/json: { schema: { $ref: "#/components/schemas/Vehicle" } } }
paths:
  /customers:
    get:
      description: The most recent customers come first.
      parameters:
        - { name: limit, in: query, description: "The default is 3.", schema: { type: integer } }
        - { name: starting_after, in: query, schema: { type: string } }
        - { name: ending_before, in: query, schema: { type: string } }
        - { name: expand, in: query, schema: { type: string } }
      responses:
        200:
          description: ""
          content:
            application/json:
              schema:
                type: object
                required: [data, has_more]
                properties:
                  data: { type: array, items: { $ref: "#/components/schemas/Customer" } }
                  has_more: { type: boolean }
    post: { requestBody: *customerForm, responses: { 200: *customer, default: *problem } }
  /customers/{customer}:
    parameters: [{ <<: *id, name: customer }]
    get: { responses: { 200: *customer, default: *problem } }
    post: { requestBody: *customerForm, responses: { 200: *customer, default: *problem } }
    delete:
      responses:
        200:
          description: ""
          content:
            application/json:
              schema:
                {
                  type: object,
                  required: [id, deleted],
                  properties: { id: { type: string }, deleted: { type: boolean } },
                }
  /customers/{id}/orders:
    parameters: [*id]
    get:
      responses:
        200:
          {
            description: "",
            content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Order" } } } },
          }
  /orders:
    get:
      operationId: listOrders
      parameters:
        - { name: page, in: query, schema: { type: integer, default: 0 } }
        - { name: pageSize, in: query, schema: { type: integer, default: 20 } }
        - { name: sortBy, in: query, schema: { type: string, enum: [created, amount] } }
        - { name: direction, in: query, schema: { type: string, enum: [asc, desc] } }
        - { name: status, in: query, schema: { type: string, enum: [all, open, cancelled] } }
        - { name: min_amount, in: query, schema: { type: integer } }
      responses:
        200:
          description: ""
          content:
            application/json:
              schema:
                type: object
                required: [orders, meta]
                properties:
                  orders:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [id, amount]
                      properties: { id: { type: integer }, amount: { type: integer }, status: { type: string } }
                  meta:
                    type: object
                    properties:
                      { total: { type: integer }, page: { type: integer }, next: { type: string, nullable: true } }
    post:
      { operationId: createOrder, requestBody: *orderBody, responses: { 201: *order, 422: *problem, 503: *problem } }
  /orders/{id}:
    parameters: [{ <<: *id, schema: { type: integer } }]
    get:
      responses:
        200:
          description: ""
          content:
            application/json:
              schema: { type: object, properties: { order: { $ref: "#/components/schemas/Order" } } }
              example:
                { order: { id: 40, amount: "12", status: open, customer_id: cus_first1, gift_text: "Hi {{name}}" } }
        404: *problem
    patch: { requestBody: *orderBody, responses: { 200: *order } }
    delete: { responses: { 204: { description: "" } } }
  /orders/{orderId}/cancel:
    post: { parameters: [{ <<: *id, name: orderId }], responses: { 200: *order } }
  /orders/{orderId}/notes:
    parameters: [{ <<: *id, name: orderId }]
    get:
      responses:
        200:
          {
            description: "",
            content: { application/json: { schema: { type: array, items: { $ref: "#/components/schemas/Note" } } } },
          }
    post: { requestBody: *note, responses: { 201: { description: "" } } }
  /orders/{orderId}/notes/{noteId}:
    parameters: [{ <<: *id, name: orderId }, { <<: *id, name: noteId }]
    get: { responses: { 200: *note } }
    patch:
      requestBody:
        content:
          application/json-patch+json:
            schema:
              {
                type: array,
                items: { type: object, properties: { op: { type: string }, path: { type: string }, value: {} } },
              }
      responses: { 200: *note }
  /regions/{region}/flags/{name}:
    parameters: [{ <<: *id, name: region }, { <<: *id, name: name }]
    get:
      {
        responses:
          {
            200:
              &flag {
                description: "",
                content: { application/json: { schema: { $ref: "#/components/schemas/Flag" } } },
              },
          },
      }
    put: { requestBody: *flag, responses: { 200: *flag, 201: *flag } }
  /vehicles:
    post: { requestBody: *vehicle, responses: { 201: *vehicle } }
  /vehicles/{id}:
    get: { parameters: [*id], responses: { 200: *vehicle } }
  /settings:
    get:
      {
        responses:
          {
            200:
              &settings {
                description: "",
                content: { application/json: { schema: { $ref: "#/components/schemas/Settings" } } },
              },
          },
      }
    put: { requestBody: *settings, responses: { 200: *settings } }
  /quotes/{zone}:
    post:
      parameters: [{ <<: *id, name: zone }, { name: weight, in: query, schema: { type: number } }]
      requestBody:
        content:
          application/json:
            schema:
              {
                type: object,
                properties:
                  {
                    express: { type: boolean },
                    stops: { type: array, items: { type: string } },
                    password: { type: string },
                  },
              }
      responses:
        200:
          description: ""
          content:
            application/json:
              schema:
                type: object
                properties:
                  zone: { type: string }
                  weight: { type: number, example: 2 }
                  express: { type: boolean }
                  stops: { type: array, items: { type: string }, example: [Oslo] }
                  password: { type: string, example: hidden }
                  token: { type: string }
                  remark: { type: string, example: 'a \{{b}} {{c}}' }
components:
  schemas:
    Problem:
      type: object
      required: [title, status, detail]
      properties: { title: { type: string }, status: { type: integer }, detail: { type: string } }
    CustomerForm:
      type: object
      properties:
        Name: { type: string }
        balance: { type: integer }
        vip: { type: boolean }
        address: { type: object, properties: { city: { type: string }, floor: { type: integer } } }
        locales: { type: array, items: { type: string } }
        pin: { type: string }
    Customer:
      type: object
      required: [id, object, created, balance]
      properties:
        id: { type: string, pattern: "^cus_[a-z0-9]{6}$" }
        object: { type: string, enum: [customer] }
        created: { type: integer }
        name: { type: string, nullable: true }
        balance: { type: integer }
        vip: { type: boolean }
        locales: { type: array, items: { type: string } }
        address:
          type: object
          nullable: true
          required: [country]
          properties: { city: { type: string }, floor: { type: integer }, country: { type: string, nullable: true } }
    Order:
      type: object
      required: [id, amount, created_at]
      properties:
        id: { type: integer, readOnly: true }
        amount: { type: integer, minimum: 1 }
        status: { type: string, enum: [cancelled, open], readOnly: true }
        currency: { type: string, default: EUR }
        customer_id: { type: string }
        gift_text: { type: string }
        coupon: { type: string, writeOnly: true }
        created_at: { type: string, format: date-time, readOnly: true }
        updated_at: { type: string, format: date-time, readOnly: true }
        lines:
          type: array
          items:
            type: object
            required: [id, sku]
            properties: { id: { type: string, format: uuid, readOnly: true }, sku: { type: string } }
    Note:
      type: object
      properties: { id: { type: string, format: uuid, readOnly: true }, text: { type: string } }
    Flag:
      type: object
      properties: { name: { type: string, readOnly: true }, enabled: { type: boolean } }
    Settings:
      type: object
      properties: { theme: { type: string, enum: [light, dark] }, page_size: { type: integer } }
    Vehicle:
      oneOf: [{ $ref: "#/components/schemas/Car" }, { $ref: "#/components/schemas/Bike" }]
      discriminator:
        { propertyName: kind, mapping: { car: "#/components/schemas/Car", bike: "#/components/schemas/Bike" } }
    Car:
      type: object
      additionalProperties: false
      required: [id, kind, doors]
      properties: { id: { type: integer, readOnly: true }, kind: { type: string }, doors: { type: integer } }
    Bike:
      type: object
      additionalProperties: false
      required: [id, kind, gears]
      properties: { id: { type: integer, readOnly: true }, kind: { type: string }, gears: { type: integer } }
