import { getOption } from '@bufbuild/protobuf'
import t from 'tap'
import { mockctl } from '../../support/binary.js'
import { fits } from '../../support/fits.js'
import {
  call,
  ordersClient,
  problemsOf,
  reflect,
  reflectedRegistry,
  SHOP_PROTO,
  serveShop,
} from '../../support/grpc.js'
import { serve } from '../../support/serve.js'
import { until } from '../../support/until.js'

const protos = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`fixtures/protos/${name}`, text]))

t.test('what does not fit is an error at its place', async (t) => {
  const answering = (grpc) => `request: { grpc: shop.Orders/Get }\nresponse: { grpc: ${grpc} }`
  const asking = (request) => `response: { grpc: {} }\nrequest: ${request}`
  // Each is the file, the text at which the error points, and the message.
  const cases = [
    [answering('{ message: { nmae: Tea } }'), 'nmae', /shop\.Order has no field "nmae"; did you mean "name"/],
    [answering('{ message: { parent: { id: seven } } }'), 'seven', /"seven" does not fit int64/],
    [answering('{ message: { id: 9223372036854775808 } }'), '9223', /out of range for int64/],
    [answering('{ message: { name: 7 } }'), '7', /does not fit string/],
    [answering('{ message: { size: LARG } }'), 'LARG', /did you mean "LARGE"/],
    [answering('{ message: { tags: red } }'), 'red', /shop\.Order\.tags takes a list/],
    [answering('{ message: { placedAt: today } }'), 'today', /a time such as/],
    [answering('{ message: { card: a, voucher: b } }'), 'voucher', /both set shop\.Order\.payment/],
    [answering('{ message: { payload: { "@type": x/no.Such } } }'), 'x/no', /declares "x\/no\.Such"/],
    [answering('{ message: [] }'), 'message', /a map of its fields, not a list/],
    [answering('{ messages: [{}] }'), 'messages', /answers with one message/],
    [answering('{ status: NOTFOUND }'), 'NOTFOUND', /did you mean "NOT_FOUND"/],
    [asking('{ grpc: shop.Orders/Gte }'), 'shop', /has no method "Gte"/],
    [asking('{ grpc: Orders/Get }'), 'Orders', /did you mean "shop\.Orders"/],
    [asking('{ grpc: shop.Orders/Get, json: { idd: 1 } }'), 'idd', /shop\.Query has no field "idd"/],
    [asking('{ grpc: shop.Orders/Get, json: { id: x } }'), 'x }', /does not fit int64/],
    [asking('{ grpc: a.Broken/Get }'), 'a.B', /fixtures\/protos\/broken\.proto:3: illegal/],
    [
      asking('{ grpc: b.Lacking/Get }'),
      'b.L',
      /lacking\.proto:3: there is no type "c\.Thing".*lacks the import c\/thing\.proto/,
    ],
  ]
  const mock = await serveShop(
    t,
    '[]',
    {
      ...Object.fromEntries(cases.map(([text], index) => [`pairs/case-${index}.yaml`, text])),
      ...protos({
        'broken.proto': 'syntax = "proto3"; package a;\nservice Broken {}\nmessage M { int32 a = ; }',
        'lacking.proto':
          'syntax = "proto3"; package b;\nimport "c/thing.proto";\nservice Lacking { rpc Get(c.Thing) returns (c.Thing); }',
      }),
    },
    { strict: false },
  )
  const problems = await problemsOf(mock)
  for (const [index, [text, place, message]] of cases.entries()) {
    const found = problems.filter(({ file }) => file.endsWith(`case-${index}.yaml`))
    fits(t, found, { length: 1, 0: { line: 2, column: text.split('\n')[1].indexOf(place) + 1, message } }, place)
  }
})

t.test('a tree with modules, missing options, proto2 and editions is served and reflected', async (t) => {
  const mock = await serve(t, {
    ...protos({
      'api/acme/v1/store.proto': `edition = "2023"; package acme.v1;
        import "acme/v1/all.proto"; import "buf/validate/validate.proto"; import "google/api/annotations.proto";
        import "google/type/money.proto";
        service Store { rpc Find(Item) returns (Item) { option (google.api.http) = { get: "/v1/items" }; } }
        enum State { STATE_UNSET = 0; SOLD = 1; }
        message Item {
          message Part { message State {} }
          State state = 1; int32 count = 2 [features.field_presence = IMPLICIT, (buf.validate.field).int32.gt = 0];
          google.type.Money price = 3; old.Box box = 4; map<int32, Part> spare_parts = 5;
        }`,
      'api/acme/v1/all.proto': 'syntax = "proto3"; package acme.v1; import public "old/box.proto";',
      'third_party/old/box.proto': `package old;
        message Box { required string id = 1; optional int32 size = 2 [default = 5]; optional group Lid = 3 { optional bool on = 1; } extensions 100 to max; }
        extend Box { optional string label = 100; }`,
      'unrelated.proto': 'this is no proto',
    }),
    'pairs/find.yaml': '{ request: { grpc: acme.v1.Store/Find }, response: { grpc: { message: "{{request.json}}" } } }',
  })
  t.strictSame(await problemsOf(mock), [])
  const json = {
    state: 'SOLD',
    price: { units: '3' },
    box: { id: 'a', lid: { on: true }, '[old.label]': 'x' },
    spareParts: { 1: {} },
  }
  t.strictSame((await mock.send('/acme.v1.Store/Find', { json })).json, json)

  const registry = await reflectedRegistry(t, mock, 'acme.v1.Store.Find')
  const { field } = registry.getMessage('acme.v1.Item')
  t.strictSame([field.state.enum.typeName, field.spareParts.fieldKind], ['acme.v1.State', 'map'])
  t.not(field.count.presence, field.state.presence)
  t.equal(registry.getMessage('old.Box').field.size.getDefaultValue(), 5)
  t.equal(registry.getExtension('old.label').extendee.typeName, 'old.Box')
  for (const version of ['v1', 'v1alpha']) {
    const questions = [
      { services: '' },
      { extensionsOf: 'old.Box' },
      { extension: { type: 'old.Box', number: 100 } },
      { file: 'old/box.proto' },
      { symbol: 'no.Such' },
    ]
    const [listed, numbers, byExtension, byName, unknown] = await reflect(t, mock, questions, version)
    t.strictSame(listed.services.services[0], { name: 'acme.v1.Store' })
    t.strictSame(numbers.numbers.numbers, [100])
    t.strictSame(byExtension.files, byName.files)
    t.equal(unknown.error.code, 5)
  }
  t.strictSame(await mock.bucket(), [])
})

t.test('reflection has defaults and options as protoc gives them', async (t) => {
  const defaults = [
    ['int64', '9223372036854775807', '9223372036854775807'],
    ['sint64', '-9223372036854775808', '-9223372036854775808'],
    ['uint64', '0xFFFFFFFFFFFFFFFF', '18446744073709551615'],
    ['fixed64', '01777777777777777777777', '18446744073709551615'],
    ['float', '-inf', '-inf'],
    ['float', '1e39', 'inf'],
    ['double', 'nan', 'nan'],
    ['double', '-0.0', '-0'],
    ['double', '0x10', '16'],
    ['bytes', String.raw`"\0\xff\\n\"é" '\n'`, String.raw`\000\377\\n\"\303\251\n`],
    ['string', String.raw`"é\303\251\u00e9\U0001F600 // ];"`, 'ééé😀 // ];'],
    ['Level', 'TRUE', 'TRUE'],
  ]
  const fields = defaults.map(([type, text], at) => `optional ${type} f${at} = ${at + 1} [default = ${text}];`)
  const mock = await serve(
    t,
    protos({
      'edge.proto': String.raw`package edge.v1; import "google/protobuf/descriptor.proto"; option go_package = "a/b;c";
        message Limit { optional int64 most = 1; optional bytes mark = 2; repeated double steps = 3; }
        extend google.protobuf.FieldOptions { optional Limit limit = 50000; }
        enum Level { LOW = 0 [deprecated = true]; TRUE = 1; }
        message Defaults { ${fields.join('\n')} }
        message Limited {
          oneof either { int32 a = 1 [(limit).most = 9007199254740993, (unknown) = 1, (v1.limit).mark = "\xff"]; }
          optional int32 b = 2 [(limit) = { most: -9223372036854775807 steps: [1e-7, inf] }];
        }`,
    }),
  )
  const registry = await reflectedRegistry(t, mock, 'edge.v1.Defaults')
  t.strictSame(
    registry.getMessage('edge.v1.Defaults').fields.map(({ proto }) => proto.defaultValue),
    defaults.map((row) => row[2]),
  )
  const limit = registry.getExtension('edge.v1.limit')
  const [a, b] = registry.getMessage('edge.v1.Limited').fields.map((field) => getOption(field, limit))
  t.strictSame([a.most, [...a.mark]], [9007199254740993n, [255]])
  t.strictSame([b.most, b.steps], [-9223372036854775807n, [1e-7, Number.POSITIVE_INFINITY]])
  t.equal(registry.getEnum('edge.v1.Level').values[0].deprecated, true)
  t.equal(registry.getFile('edge.proto').proto.options.goPackage, 'a/b;c')
})

t.test('a saved .proto file applies, and a broken one leaves the last good version serving', async (t) => {
  const pair = '{ request: { grpc: shop.Orders/Get }, response: { grpc: { message: { title: Tea } } } }'
  const mock = await serveShop(t, pair, {}, { watch: true, strict: false })
  const client = ordersClient(t, mock)
  const save = async (text, problems) => {
    mock.write(protos({ 'shop.proto': text }))
    await until(async () => (await problemsOf(mock)).length === problems)
    return (await call(client, 'Get', {})).messages
  }
  fits(t, await problemsOf(mock), [{ message: /has no field "title"/ }])
  const renamed = SHOP_PROTO.replace('string name', 'string title')
  t.strictSame(await save(renamed, 0), [{ name: 'Tea' }])
  t.strictSame(await save(`${renamed} message {`, 1), [{ name: 'Tea' }])
  t.strictSame(await save(renamed.replace('title = 2', 'title = 16').replace('card = 16', 'card = 2'), 0), [
    { card: 'Tea' },
  ])
})

t.test('check warns once of a mistake in a file that no pair uses', async (t) => {
  const unused = protos({
    'old.proto': 'syntax = "proto3";\nmessage Old { Gone gone = 1; }',
    'older.proto': 'syntax = "proto3"; import "old.proto";',
  })
  const { dir } = await serveShop(t, '{ request: { grpc: shop.Orders/Get }, response: { grpc: {} } }', unused)
  const { problems } = JSON.parse((await mockctl(['check', '--json'], { cwd: dir })).stdout)
  t.strictSame(
    problems.map(({ file, line, severity, message }) => [file, line, severity, message]),
    [['fixtures/protos/old.proto', 2, 'warning', 'there is no type "Gone"']],
  )
})

t.test('a file in a legacy code page is named as the cause', async (t) => {
  const files = protos({ 'shop.proto': Buffer.from(`\n// Für alle\n${SHOP_PROTO}`, 'latin1') })
  const mock = await serveShop(t, '{ request: { grpc: shop.Orders/Get }, response: { grpc: {} } }', files, {
    strict: false,
  })
  fits(t, await problemsOf(mock), [{ message: /^fixtures\/protos\/shop\.proto:2: this byte is not UTF-8;.*UTF-8$/ }])
})
