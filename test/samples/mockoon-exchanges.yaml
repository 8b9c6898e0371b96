# Requests in order, with the answers of Mockoon. "node bench/parity/run.js" confirms them.
- request: GET /api/ready
  answer: { status: 200, headers: { x-env: shop }, text: '{"ready":true}' }
- request: POST /api/ready
  answer: unmatched
- request: OPTIONS /api/ready
  answer: { status: 200, headers: { access-control-allow-origin: "*" }, text: "" }
- request: GET /ready
  answer: unmatched
- request: GET /api/first/me
  answer: { status: 200, text: any id }
- request: GET /api/second/me
  answer: { status: 200, text: me }
- request: GET /api/second/1
  answer: { status: 200, text: other }
- request: GET /api/tree/a
  answer: { status: 200, text: first in the tree }
- request: GET /api/tree/a/b
  answer: { status: 200, text: first in the tree }
- request: PUT /api/tree/a
  answer: { status: 200, text: listed first }
- request: GET /api/opt
  answer: { status: 200, text: "[]" }
- request: GET /api/opt/7
  answer: { status: 200, text: "[7]" }
- request: GET /api/opt/7/8
  answer: unmatched
- request: GET /api/abe/color
  answer: { status: 200, text: pattern }
- request: GET /api/abcde/colour
  answer: { status: 200, text: pattern }
- request: GET /api/abce/color
  answer: unmatched
- request: GET /api/doc/a.pdf
  answer: { status: 200, text: a as pdf }
- request: POST /api/jobs:run
  answer: { status: 200, text: escaped }
- request: POST /api/jobsx
  answer: unmatched
- request: GET /api/two%20words
  answer: { status: 200, text: space }
- request: GET /api/deep/a/b
  answer: { status: 200, text: deep }
- request: GET /api/deep
  answer: unmatched
- request: GET /api/rules/1
  answer: { status: 400, text: no rule }
- request: GET /api/rules/1?a=1
  answer: { status: 400, text: no rule }
- request: GET /api/rules/1?a=1
  headers: { x-role: ad"min }
  answer: { status: 200, text: both }
- request: GET /api/rules/1
  headers: { cookie: c=1 }
  answer: { status: 200, text: either }
- request: GET /api/rules/x12
  answer: { status: 200, text: either }
- request: GET /api/rules/1?name=ANNA
  answer: { status: 200, text: any case }
- request: GET /api/rules/1?f%5Bkind%5D=a
  answer: { status: 200, text: nested }
- request: GET /api/rules/1?tag=a&tag=b
  answer: { status: 200, text: in list }
- request: GET /api/rules/1?tag=b
  answer: { status: 400, text: no rule }
- request: GET /api/rules/p?z=1
  answer: { status: 200, text: by path }
- request: GET /api/rules/1
  headers: { authorization: t }
  answer: { status: 200, text: has token }
- request: GET /api/rules/1
  headers: { authorization: "" }
  answer: { status: 400, text: no rule }
- request: POST /api/login
  json: {}
  answer: { status: 422, text: no name }
- request: POST /api/login
  json: { user: { name: "" } }
  answer: { status: 422, text: no name }
- request: POST /api/login
  json: { user: { name: A }, pin: 1234 }
  answer: { status: 200, text: number }
- request: POST /api/login
  json: { user: { name: A }, pin: "1234" }
  answer: { status: 200, text: number }
- request: POST /api/login
  json: { user: { name: A }, opts: { admin: true } }
  answer: { status: 200, text: flag }
- request: POST /api/login
  json: { user: { name: A }, roles: [] }
  answer: { status: 200, text: no roles }
- request: POST /api/login
  json: { user: { name: A }, roles: [ 1, 7 ] }
  answer: { status: 200, text: has 7 }
- request: POST /api/login
  json: { user: { name: A }, a.b: axe }
  answer: { status: 200, text: dotted }
- request: POST /api/login
  json: { user: { name: A }, note: a secret }
  answer: { status: 200, text: text }
- request: POST /api/login
  json: { user: { name: A } }
  answer: { status: 406, text: not en }
- request: POST /api/login
  json: { user: { name: A }, lang: en }
  answer: { status: 200, text: default }
- request: POST /api/login
  headers: { content-type: application/x-www-form-urlencoded }
  body: user%5Bname%5D=A&pin=1234
  answer: { status: 200, text: number }
- request: GET /api/verbs
  answer: { status: 200, text: default by rule }
- request: PUT /api/verbs
  answer: { status: 200, text: write }
- request: PUT /api/verbs?d=1
  answer: { status: 200, text: default by rule }
- request: DELETE /api/verbs
  answer: { status: 410, text: gone }
- request: PATCH /api/verbs
  answer: { status: 200, text: default by rule }
- request: GET /api/third
  answer: { status: 200, text: usual }
- request: GET /api/third
  answer: { status: 200, text: usual }
- request: GET /api/third
  answer: { status: 200, text: third }
- request: GET /api/third
  answer: { status: 200, text: usual }
- request: GET /api/turns
  answer: { status: 200, text: one }
- request: GET /api/turns
  answer: { status: 500, text: two }
- request: GET /api/turns
  answer: { status: 200, text: three }
- request: GET /api/turns
  answer: { status: 200, text: one }
- request: GET /api/turns
  answer: { status: 500, text: two }
- request: GET /api/dice
  answer: { status: 200, like: ^(one|two|three)$ }
- request: GET /api/fixed
  answer: { status: 200, text: marked }
- request: GET /api/fall?a=1
  answer: { status: 200, text: by rule }
- request: GET /api/fall
  answer: { status: 200, text: next route }
- request: GET /api/literal?e=own
  answer: { status: 200, headers: { x-env: own, set-cookie: [ a=1, b=2 ] }, text: '{"id":9007199254740993,"price":10.50,"text":"{{kept}}"}' }
- request: POST /api/echo/7?q=a%3Db
  headers: { host: localhost:1, x-a: yes, cookie: c=v }
  json: { user: { name: O'Neil }, note: say "hi" }
  answer: { status: 200, text: "{\"id\": 7, \"name\": \"O'Neil\", \"user\": {\"name\":\"O'Neil\"}, \"quoted\": \"say \\\"hi\\\"\", \"q\": \"a=b\", \"h\": \"yes\", \"c\": \"v\", \"m\": \"POST\", \"host\": \"localhost\", \"raw\": {\"user\":{\"name\":\"O'Neil\"},\"note\":\"say \\\"hi\\\"\"} }" }
- request: POST /api/echo/8
  headers: { host: localhost:1 }
  json: { note: x }
  answer: { status: 200, text: '{"id": 8, "name": "nobody", "user": {}, "quoted": "x", "q": "none", "h": "no", "c": "", "m": "POST", "host": "localhost", "raw": {"note":"x"} }' }
- request: GET /api/repeat
  answer: { status: 200, text: "[\n  { \"i\": 0 },\n  { \"i\": 1 }\n]\nxx" }
- request: GET /api/repeat?n=3
  answer: { status: 200, text: "[\n  { \"i\": 0 },\n  { \"i\": 1 },\n  { \"i\": 2 }\n]\nxx" }
- request: GET /api/repeat?n=0
  answer: { status: 200, text: "[\n]\nxx" }
- request: GET /api/switch/a
  answer: { status: 200, text: "  \"A\"\n  \n" }
- request: GET /api/switch/b
  answer: { status: 200, text: "  \n  \"B\"\n  \n" }
- request: GET /api/switch/c
  answer: { status: 200, text: "  \n  \"other\"\n" }
- request: POST /api/calc
  json: { n: 4, s: abc, l: [ { name: x, size: 1 }, { name: y, size: 2 } ] }
  answer: { status: 200, text: "6 12 3 ABC a1 2 a-b aGk=\n0:x 1:y! has b" }
- request: GET /api/html?q=%3Ci%3E
  headers: { x-a: <b>& }
  answer: { status: 200, text: <p>&lt;b&gt;&amp; <b>& <i></p> }
- request: GET /api/random
  answer: { status: 200, like: "^[0-9a-f-]{36} [345] [78] [ab] (true|false) \\d{4}-\\d\\d-\\d\\d [^{]+ [^{]+$" }
- request: GET /api/settings
  answer: { status: 200, text: '{"currency":"EUR","sizes":["S","M"]}' }
- request: GET /api/motto
  answer: { status: 200, text: plain words }
- request: GET /api/data/currency
  answer: { status: 200, text: 'M ["S","M"] EUR <S><M>' }
- request: GET /api/people
  answer: { status: 200, text: '[{"id":1,"name":"Ann","age":30},{"id":2,"name":"Bo","age":20}]' }
- request: GET /api/people/2
  answer: { status: 200, text: '{"id":2,"name":"Bo","age":20}' }
- request: GET /api/people/9
  answer: { status: 404, text: "{}" }
- request: GET /api/people/1
  headers: { x-lock: "1" }
  answer: { status: 423, text: locked }
- request: POST /api/people
  json: { name: Cy, age: 25 }
  answer: { status: 201, json: { name: Cy, age: 25, id: 3 } }
- request: PUT /api/people/1
  json: { name: Anna, age: 31 }
  answer: { status: 200, json: { name: Anna, age: 31, id: 1 } }
- request: PATCH /api/people/2
  json: { age: 21 }
  answer: { status: 200, json: { id: 2, name: Bo, age: 21 } }
- request: PUT /api/people/9
  json: {}
  answer: { status: 404, text: "{}" }
- request: GET /api/people?sort=age&order=desc&limit=2
  answer: { status: 200, json: [ { name: Anna, age: 31, id: 1 }, { name: Cy, age: 25, id: 3 } ] }
- request: GET /api/people?page=2&limit=2
  answer: { status: 200, json: [ { name: Cy, age: 25, id: 3 } ] }
- request: DELETE /api/people/1
  answer: { status: 200, text: "{}" }
- request: DELETE /api/people/1
  answer: { status: 404, text: "{}" }
- request: GET /api/people
  answer: { status: 200, json: [ { id: 2, name: Bo, age: 21 }, { name: Cy, age: 25, id: 3 } ] }
- request: POST /api/people/search
  answer: { status: 200, text: searched }
- request: GET /api/people/2/pets
  answer: { status: 200, text: pets }
- request: GET /api/squares
  answer: { status: 200, text: '[{"sku":"s0","area":0,"in":"EUR"},{"sku":"s1","area":1,"in":"EUR"},{"sku":"s2","area":4,"in":"EUR"}]' }
- request: GET /api/squares/s2
  answer: { status: 200, text: '{"sku":"s2","area":4,"in":"EUR"}' }
- request: POST /api/squares
  json: { sku: big }
  answer: { status: 201, json: { sku: big } }
- request: GET /api/squares/big
  answer: { status: 200, text: '{"sku":"big"}' }
- request: GET /api/logo
  answer: { status: 200, headers: { content-type: image/png, content-disposition: attachment; filename="logo.png" }, hex: 89504e47e2e3cfd3 }
- request: GET /api/letter?to=Ann
  answer: { status: 200, text: "Dear Ann,\n" }
- request: GET /api/lost
  answer: { status: 404, text: no such file }
- request: GET /api/pages/1
  answer: { status: 200, text: "# One\n" }
