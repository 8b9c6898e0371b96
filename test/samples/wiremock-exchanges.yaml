# Requests in order, with the answers of WireMock. "node bench/parity/run.js" confirms them.
- request: GET /exact
  answer: { status: 200, text: no query }
- request: GET /exact?a=1
  answer: { status: 200, text: one }
- request: GET /exact?a=1&b=two%20words
  answer: { status: 200, text: two }
- request: GET /exact?b=two%20words&a=1
  answer: unmatched
- request: GET /exact?a=1&c=3
  answer: unmatched
- request: GET /exact?a=2
  answer: unmatched
- request: GET /exact/
  answer: unmatched
- request: POST /exact
  answer: unmatched
- request: GET /path
  answer: { status: 200, text: path }
- request: GET /path?any=1
  answer: { status: 200, text: path }
- request: GET /path/more
  answer: unmatched
- request: GET /PATH
  answer: unmatched
- request: GET /odd/:id/a*
  answer: { status: 200, text: literal }
- request: GET /odd/7/ab
  answer: unmatched
- request: GET /caf%C3%A9
  answer: { status: 200, text: encoded }
- request: GET /re/12
  answer: { status: 200, text: digits }
- request: GET /re/12x
  answer: unmatched
- request: GET /x/re/12
  answer: unmatched
- request: GET /re/12?a=1
  answer: unmatched
- request: GET /find?q=cat
  answer: { status: 200, text: found }
- request: GET /find?q=cat&page=2
  answer: { status: 200, text: found }
- request: GET /find?q=CAT
  answer: unmatched
- request: GET /find
  answer: unmatched
- request: GET /under/
  answer: { status: 200, text: under }
- request: GET /under/a/b?c=1
  answer: { status: 200, text: under }
- request: GET /under
  answer: unmatched
- request: GET /mid/a/b/end
  answer: { status: 200, text: mid }
- request: GET /mid/a/end?x=1
  answer: unmatched
- request: GET /mid/a?x=/end
  answer: { status: 200, text: mid }
- request: GET /cat
  answer: { status: 200, text: pet }
- request: GET /dog?x=1
  answer: { status: 200, text: pet }
- request: GET /cats
  answer: unmatched
- request: GET /a/dog
  answer: unmatched
- request: GET /java/ab.v1
  answer: { status: 200, text: java }
- request: GET /java/abxv1
  answer: unmatched
- request: GET /java/a1.v1
  answer: unmatched
- request: GET /LOUD
  answer: { status: 200, text: any case }
- request: GET /enc/a%20b
  answer: { status: 200, text: raw }
- request: GET /shops/a/items/3
  answer: { status: 200, text: item }
- request: GET /shops/a/items/x
  answer: unmatched
- request: GET /shops/a/items/3/4
  answer: unmatched
- request: GET /tree/a/b
  answer: { status: 200, text: tree }
- request: GET /any
  answer: { status: 200, text: any }
- request: DELETE /any
  answer: { status: 200, text: any }
- request: PATCH /any
  answer: { status: 200, text: any }
- request: GET /q/equal?v=1.10
  answer: { status: 200, text: equal }
- request: GET /q/equal?v=1.1
  answer: unmatched
- request: GET /q/equal
  answer: unmatched
- request: GET /q/equal?v=0&v=1.10
  answer: { status: 200, text: equal }
- request: GET /q/case?v=A.b
  answer: { status: 200, text: case }
- request: GET /q/case?v=AxB
  answer: unmatched
- request: GET /q/contains?v=ab+cd
  answer: { status: 200, text: contains }
- request: GET /q/contains?v=x&v=ab%20c
  answer: { status: 200, text: contains }
- request: GET /q/contains?v=b
  answer: unmatched
- request: GET /q/lacks?v=a
  answer: { status: 200, text: lacks }
- request: GET /q/lacks?v=axe
  answer: unmatched
- request: GET /q/lacks
  answer: { status: 200, text: lacks }
- request: GET /q/matches?v=bc
  answer: { status: 200, text: matches }
- request: GET /q/matches?v=abc
  answer: unmatched
- request: GET /q/differs?v=1a
  answer: { status: 200, text: differs }
- request: GET /q/differs?v=12
  answer: unmatched
- request: GET /q/differs
  answer: { status: 200, text: differs }
- request: GET /q/absent
  answer: { status: 200, text: absent }
- request: GET /q/absent?v=
  answer: unmatched
- request: GET /q/absent?v=1
  answer: unmatched
- request: GET /q/and?v=ba
  answer: { status: 200, text: and }
- request: GET /q/and?v=a
  answer: unmatched
- request: GET /q/and?v=abz
  answer: unmatched
- request: GET /q/or?v=a
  answer: { status: 200, text: or }
- request: GET /q/or
  answer: { status: 200, text: or }
- request: GET /q/or?v=b
  answer: unmatched
- request: GET /q/not?v=a
  answer: unmatched
- request: GET /q/not?v=b
  answer: { status: 200, text: not }
- request: GET /q/not
  answer: { status: 200, text: not }
- request: GET /q/includes?v=2&v=3&v=1
  answer: { status: 200, text: includes }
- request: GET /q/includes?v=1
  answer: unmatched
- request: GET /q/exactly?v=22&v=1
  answer: { status: 200, text: exactly }
- request: GET /q/exactly?v=1&v=2&v=3
  answer: unmatched
- request: GET /q/exactly?v=1
  answer: unmatched
- request: GET /q/brackets?filter%5Bname%5D=a&$top=5
  answer: { status: 200, text: brackets }
- request: GET /q/brackets?filter%5Bname%5D=b&$top=5
  answer: unmatched
- request: GET /headers
  headers: { accept: text/xml, x_token: t-1 }
  answer: { status: 200, text: headers }
- request: GET /headers
  headers: { accept: text/xml, x_token: t-12 }
  answer: unmatched
- request: GET /headers
  headers: { accept: text/xml, x_token: t-1, x-debug: "1" }
  answer: unmatched
- request: GET /cookies
  headers: { cookie: a=1; session=xabc }
  answer: { status: 200, text: cookie }
- request: GET /cookies
  headers: { cookie: a=abc }
  answer: unmatched
- request: GET /basic
  headers: { authorization: Basic YW5uOm9wZW4= }
  answer: { status: 200, text: welcome }
- request: GET /basic
  headers: { authorization: Basic YW5uOnNodXQ= }
  answer: unmatched
- request: POST /form
  headers: { content-type: application/x-www-form-urlencoded }
  body: tool=big+saw&n=1
  answer: { status: 200, text: form }
- request: POST /form
  headers: { content-type: application/x-www-form-urlencoded }
  body: tool=axe
  answer: unmatched
- request: POST /b/text
  body: hello
  answer: { status: 200, text: text }
- request: POST /b/text
  body: hello!
  answer: unmatched
- request: POST /b/several
  body: "b\na end"
  answer: { status: 200, text: several }
- request: POST /b/several
  body: a end
  answer: unmatched
- request: POST /b/several
  body: a b end.
  answer: unmatched
- request: POST /b/absent
  body: ""
  answer: { status: 200, text: absent }
- request: POST /b/absent
  body: x
  answer: unmatched
- request: POST /b/binary
  body: "\u0001\u0002\u0003"
  answer: { status: 200, text: binary }
- request: POST /b/binary
  body: "\u0001"
  answer: unmatched
- request: POST /b/xml
  body: <order><id>1</id></order>
  answer: { status: 200, text: xml }
- request: POST /b/xml
  body: <order><id>2</id></order>
  answer: unmatched
- request: POST /b/json
  json: { b: [ 1, 2 ], a: 1, $regex: true }
  answer: { status: 200, text: json }
- request: POST /b/json
  json: { a: 1, b: [ 2, 1 ], $regex: true }
  answer: unmatched
- request: POST /b/json
  json: { a: 1, b: [ 1, 2 ], $regex: true, c: 1 }
  answer: unmatched
- request: POST /b/json
  json: { a: "1", b: [ 1, 2 ], $regex: true }
  answer: unmatched
- request: POST /b/big
  headers: { content-type: application/json }
  body: '{"id":9007199254740993,"price":10.5}'
  answer: { status: 200, text: big }
- request: POST /b/big
  headers: { content-type: application/json }
  body: '{"id":9007199254740992,"price":10.5}'
  answer: unmatched
- request: POST /b/extra
  json: { a: { on: true, x: 1 }, l: [ 1, 2 ], y: 2 }
  answer: { status: 200, text: extra }
- request: POST /b/extra
  json: { a: { on: "true" }, l: [ 1, 2 ] }
  answer: unmatched
- request: POST /b/extra
  json: { a: { on: true }, l: [ 1, 2, 3 ] }
  answer: { status: 200, text: extra }
- request: POST /b/extra
  json: { a: { on: true }, l: [ 2, 1 ] }
  answer: unmatched
- request: POST /b/order
  json: [ { n: 2 }, { n: 1 } ]
  answer: { status: 200, text: order }
- request: POST /b/order
  json: [ { n: 2 }, { n: 1 }, { n: 3 } ]
  answer: unmatched
- request: POST /b/order
  json: [ { n: 2, m: 1 }, { n: 1 } ]
  answer: unmatched
- request: POST /b/order
  json: [ { n: 1 }, { n: 1 } ]
  answer: unmatched
- request: POST /b/lenient
  json: { tags: [ b, a ], x: 1 }
  answer: { status: 200, text: lenient }
- request: POST /b/lenient
  json: { tags: [ c, b, a ] }
  answer: { status: 200, text: lenient }
- request: POST /b/lenient
  json: { tags: [ a ] }
  answer: unmatched
- request: POST /b/lenient
  json: { tags: ab }
  answer: unmatched
- request: POST /b/holes
  json: { s: "5", n: -2, b: false, i: [ 1 ], r: AB }
  answer: { status: 200, text: holes }
- request: POST /b/holes
  json: { s: 1, n: -2, b: false, i: [ 1 ], r: AB }
  answer: unmatched
- request: POST /b/holes
  json: { s: "5", n: "1", b: false, i: [ 1 ], r: AB }
  answer: unmatched
- request: POST /b/holes
  json: { s: "5", n: -2, b: 0, i: [ 1 ], r: AB }
  answer: unmatched
- request: POST /b/holes
  json: { s: "5", n: -2, b: false, r: AB }
  answer: unmatched
- request: POST /b/holes
  json: { s: "5", n: -2, b: false, i: [ 1 ], r: ABc }
  answer: unmatched
- request: POST /b/has
  json: { user: { name: A } }
  answer: { status: 200, text: has }
- request: POST /b/has
  json: { user: { name: "" } }
  answer: { status: 200, text: has }
- request: POST /b/has
  json: { user: { name: false } }
  answer: { status: 200, text: has }
- request: POST /b/has
  json: { user: { name: null } }
  answer: unmatched
- request: POST /b/has
  json: { user: { name: [] } }
  answer: unmatched
- request: POST /b/has
  json: { user: { name: {} } }
  answer: unmatched
- request: POST /b/has
  json: { user: {} }
  answer: unmatched
- request: POST /b/has
  json: {}
  answer: unmatched
- request: POST /b/filter
  json: { items: [ { sku: x }, { sku: a b, count: 3 } ] }
  answer: { status: 200, text: filter }
- request: POST /b/filter
  json: { items: [ { sku: a b, count: 2 }, { sku: x, count: 3 } ] }
  answer: unmatched
- request: POST /b/filter
  json: { items: { sku: a b, count: 3 } }
  answer: { status: 200, text: filter }
- request: POST /b/root
  json: { kind: GOLD }
  answer: { status: 200, text: root }
- request: POST /b/root
  json: { kind: golden }
  answer: unmatched
- request: POST /b/root
  json: { level: 3 }
  answer: { status: 200, text: root }
- request: POST /b/root
  json: { level: "3" }
  answer: { status: 200, text: root }
- request: POST /b/root
  json: [ { level: 3 } ]
  answer: { status: 200, text: root }
- request: POST /b/unlike
  json: { kind: a }
  answer: unmatched
- request: POST /b/unlike
  json: { kind: b }
  answer: { status: 200, text: unlike }
- request: POST /b/unlike
  json: {}
  answer: { status: 200, text: unlike }
- request: POST /b/unlike
  json: [ { kind: a } ]
  answer: unmatched
- request: POST /b/unlike
  json: [ { kind: a }, { kind: b } ]
  answer: { status: 200, text: unlike }
- request: POST /b/value
  json: { a: { id: 7, list: [ a, xy ] } }
  answer: { status: 200, text: value }
- request: POST /b/value
  json: { a: { id: "7", list: [ a, x ] } }
  answer: { status: 200, text: value }
- request: POST /b/value
  json: { a: { id: 8, list: [ a, x ] } }
  answer: unmatched
- request: POST /b/value
  json: { a: { id: 7, list: [ x ] } }
  answer: unmatched
- request: POST /b/each
  json: { items: [ { sku: a }, { sku: b } ] }
  answer: { status: 200, text: each }
- request: POST /b/each
  json: { items: [ { sku: ab } ] }
  answer: unmatched
- request: POST /b/without
  json: {}
  answer: { status: 200, text: without }
- request: POST /b/without
  json: { a: {} }
  answer: { status: 200, text: without }
- request: POST /b/without
  json: { a: { b: null } }
  answer: { status: 200, text: without }
- request: POST /b/without
  json: { a: { b: 1 } }
  answer: unmatched
- request: POST /b/either
  json: { a: 1 }
  answer: { status: 200, text: either }
- request: POST /b/either
  json: { b: 1 }
  answer: { status: 200, text: either }
- request: POST /b/either
  json: { b: 2 }
  answer: unmatched
- request: GET /rank/else
  answer: { status: 418, text: low }
- request: GET /rank/top/x
  answer: { status: 200, text: top }
- request: PUT /rank/top/x
  answer: { status: 200, text: not for GET }
- request: GET /rank/tie?a=1
  answer: { status: 200, text: older }
- request: GET /rank/tie?a=1&b=1
  answer: { status: 200, text: newer }
- request: GET /rank/wide/x
  headers: { a: "1" }
  answer: { status: 200, text: narrow }
- request: GET /rank/wide/x?w=1
  headers: { a: "1" }
  answer: { status: 200, text: wide and newer }
- request: GET /todo
  answer: { status: 200, text: empty }
- request: POST /todo
  answer: { status: 201, text: "" }
- request: GET /todo
  answer: { status: 200, text: one item }
- request: POST /todo
  answer: unmatched
- request: GET /retry
  answer: { status: 503, text: "" }
- request: GET /retry
  answer: { status: 200, text: up }
- request: GET /todo
  answer: { status: 200, text: one item }
- request: DELETE /todo
  answer: { status: 204, text: "" }
- request: GET /todo
  answer: { status: 200, text: empty }
- request: GET /r/numbers
  answer: { status: 200, text: '{"id":9007199254740993,"price":10.50}' }
- request: GET /r/json
  answer: { status: 201, text: '{"id":9007199254740993,"price":10.50,"zip":"01234","text":"{{kept}} é","b":null}' }
- request: GET /r/spaced
  answer: { status: 200, text: "{ \"a\": 1 }\r\n" }
- request: GET /r/braces
  answer: { status: 200, headers: { x-note: "{{a}}", set-cookie: [ a=1, b=2 ] }, text: "{{request.path}} {{#open" }
- request: GET /r/bytes
  answer: { status: 200, hex: e2e3cfd3 }
- request: GET /r/file
  answer: { status: 200, hex: e2e3cfd300 }
- request: GET /r/plain-file
  answer: { status: 200, text: "Hello {{request.query.name}}!\n" }
- request: GET /r/redirect
  answer: { status: 302, headers: { location: /a?x=1&y=2 }, text: "" }
- request: GET /r/slow
  answer: { status: 200, text: slow }
- request: GET /r/reset
  answer: broken
- request: GET /r/empty
  answer: broken
- request: GET /r/chunk
  headers: { connection: keep-alive }
  answer: broken
- request: GET /r/garbage
  answer: broken
- request: GET /Read%20Me.txt
  answer: { status: 200, text: "No stub names this file.\n" }
- request: GET /t/request/7?a=%3Cb%3E&b=1&b=2
  headers: { host: localhost:1, x-name: A & B, cookie: c=v }
  answer: { status: 200, text: "GET /t/request/7?a=%3Cb%3E&b=1&b=2 /t/request/7 7 request 7 <b> <b> 2 A & B v [] localhost" }
- request: POST /t/json
  headers: { content-type: application/json }
  body: "{\"user\":{\"name\":\"O'Neil <x>\"},\"list\":[1,9007199254740993]}"
  answer: { status: 200, text: "{\"name\": \"O'Neil <x>\", \"n\": 9007199254740993, \"d\": \"none\", \"all\": {\"user\":{\"name\":\"O'Neil <x>\"},\"list\":[1,9007199254740993]} }" }
- request: POST /t/json-body
  json: { id: 5 }
  answer: { status: 200, text: '{"id":"5","nested":{"n":1}}' }
- request: POST /t/parsed
  json: { id: 1, lines: [ { sku: a, uuid: u }, { sku: b, uuid: v } ] }
  answer: { status: 200, text: "1:\n\n  0=a/u/POST,\n\n  1=b/v/POST\n\nend" }
- request: POST /t/form
  headers: { content-type: application/x-www-form-urlencoded }
  body: name=Ann%20Lee
  answer: { status: 200, text: Ann Lee }
- request: GET /t/logic?a=x&b=1
  answer: { status: 200, text: "is x b  letter " }
- request: GET /t/logic?a=y.z&c=1
  answer: { status: 200, text: not x c dot  <1> }
- request: GET /t/logic?a=q&c=1&c=2
  answer: { status: 200, text: not x c  letter <1><2> }
- request: GET /t/text?a=ab%20c%26&n=14
  answer: { status: 200, text: AB C& ab a_ c& YWIgYyY= ab+c%26 1 3 a GET 42 else blue 1-2 }
- request: GET /t/random
  answer: { status: 200, like: "^[0-9a-f-]{36} [0-9A-F]{6} 3 [ab] \\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\dZ \\d\\d\\.\\d\\d\\.\\d{4} \\d{13}$" }
- request: GET /t/header?a=x%3D1%26y
  answer: { status: 200, headers: { location: /to?x=1&y }, text: "\\GET { GET }" }
- request: GET /t/file?name=%7B%7Bnow%7D%7D
  answer: { status: 200, text: "Hello {{now}}!\n" }
- request: GET /t/people/1
  answer: { status: 200, text: "{\"name\": \"Ann\"}\n" }
- request: GET /t/people/2
  answer: { status: 200, text: "{\"name\": \"Bo\"}\n" }
- request: GET /orders/1
  answer: { status: 200, text: '{"id":1,"lines":[]}' }
