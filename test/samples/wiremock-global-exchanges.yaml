# Requests in order, with the answers of WireMock under --global-response-templating. "node bench/parity/run.js" confirms them.
- request: POST /j/deep
  body: '{"a":[{"sku":1}]}'
  answer: { status: 200, text: hit }
- request: POST /j/deep
  body: '{"a":1}'
  answer: unmatched
- request: POST /j/deep-text
  body: '{"a":[{"sku":"x"},{"sku":"tea"}]}'
  answer: { status: 200, text: hit }
- request: POST /j/deep-text
  body: '{"sku":"x"}'
  answer: unmatched
- request: POST /j/twice
  body: '[{"sku":"a"},{"sku":"b"}]'
  answer: { status: 200, text: hit }
- request: POST /j/twice
  body: '[{"sku":"a"}]'
  answer: unmatched
- request: POST /j/list
  body: '{"a":["X"]}'
  answer: { status: 200, text: hit }
- request: POST /j/list
  body: '{"a":["X","Y"]}'
  answer: unmatched
- request: POST /j/list
  body: '{"a":"X"}'
  answer: unmatched
- request: POST /j/dotted
  body: '{"kind":"tea","n":1}'
  answer: { status: 200, text: hit }
- request: POST /j/dotted
  body: '{"kind":"tea","n":1,"cold":false}'
  answer: unmatched
- request: POST /j/dotted
  body: '[{"kind":"tea","n":3,"cold":1}]'
  answer: { status: 200, text: hit }
- request: POST /j/root
  body: '{"@type":"Order"}'
  answer: { status: 200, text: hit }
- request: POST /j/root
  body: '{"@type":"Bill"}'
  answer: unmatched
- request: POST /j/no-dollar
  body: '[{"op":"move"},{"op":"add"}]'
  answer: { status: 200, text: hit }
- request: POST /j/no-dollar
  body: '[{"op":"move"}]'
  answer: unmatched
- request: POST /j/any-depth
  body: '{"id":7}'
  answer: { status: 200, text: hit }
- request: POST /j/any-depth
  body: '{"a":{"b":[{"id":"7"}]}}'
  answer: { status: 200, text: hit }
- request: POST /j/any-depth
  body: '{"id":8}'
  answer: unmatched
- request: POST /j/regex
  body: '{"lines":[{"sku":"T/1","n":1}]}'
  answer: { status: 200, text: hit }
- request: POST /j/regex
  body: '{"lines":[{"sku":"T/1"}]}'
  answer: unmatched
- request: POST /j/regex
  body: '{"lines":{"sku":"t/2","n":1}}'
  answer: { status: 200, text: hit }
- request: POST /j/in
  body: '{"size":"S","tags":["new"]}'
  answer: { status: 200, text: hit }
- request: POST /j/in
  body: '{"size":"L","tags":["new"]}'
  answer: unmatched
- request: POST /j/in
  body: '{"size":"S","tags":["new"],"x":1}'
  answer: unmatched
- request: POST /j/sets
  body: '{"a":[1],"b":[3,4],"c":"ab","d":[]}'
  answer: { status: 200, text: hit }
- request: POST /j/sets
  body: '{"a":[5],"b":[3],"c":"ab","d":[]}'
  answer: unmatched
- request: POST /j/count
  body: '{"lines":[1,2]}'
  answer: { status: 200, text: hit }
- request: POST /j/count
  body: '{"lines":[1]}'
  answer: unmatched
- request: POST /j/length
  body: '{"lines":[1,2]}'
  answer: { status: 200, text: hit }
- request: POST /j/length
  body: '{"lines":[1]}'
  answer: unmatched
- request: POST /j/item
  body: '{"tags":["b","a"]}'
  answer: { status: 200, text: hit }
- request: POST /j/item
  body: '{"tags":["ab"]}'
  answer: unmatched
- request: POST /j/last
  body: '{"tags":["b","a"]}'
  answer: { status: 200, text: hit }
- request: POST /j/last
  body: '{"tags":["a","b"]}'
  answer: unmatched
- request: POST /j/wild
  body: '{"byId":{"x":{"n":1},"y":{"n":2}}}'
  answer: { status: 200, text: hit }
- request: POST /j/wild
  body: '{"byId":{"x":{"n":1}}}'
  answer: unmatched
- request: POST /j/as-text
  body: '{"a":3124}'
  answer: { status: 200, text: hit }
- request: POST /j/as-text
  body: '{"a":["x","a12"]}'
  answer: { status: 200, text: hit }
- request: POST /j/as-text
  body: '{"a":{"b":12}}'
  answer: { status: 200, text: hit }
- request: POST /j/as-text
  body: '{"a":1}'
  answer: unmatched
- request: POST /j/as-text
  body: "{}"
  answer: unmatched
- request: POST /j/negative
  body: '{"a":"y"}'
  answer: { status: 200, text: hit }
- request: POST /j/negative
  body: '{"a":"xy"}'
  answer: unmatched
- request: POST /j/negative
  body: "{}"
  answer: unmatched
- request: POST /j/absent
  body: '{"a":[{"b":2}]}'
  answer: { status: 200, text: hit }
- request: POST /j/absent
  body: '{"a":[{"b":1}]}'
  answer: unmatched
- request: POST /j/absent
  body: "{}"
  answer: { status: 200, text: hit }
- request: POST /j/held
  body: '{"message":"{\"a\":1}"}'
  answer: { status: 200, text: hit }
- request: POST /j/held
  body: '{"message":{"a":1}}'
  answer: { status: 200, text: hit }
- request: POST /j/held
  body: '{"message":"{\"a\":2}"}'
  answer: unmatched
- request: POST /j/held-path
  body: '{"message":"{\"a\":1}"}'
  answer: { status: 200, text: hit }
- request: POST /j/held-path
  body: '{"message":"{\"a\":2}"}'
  answer: unmatched
- request: POST /j/results
  body: '{"a":[{"b":1},{"b":2}]}'
  answer: { status: 200, text: hit }
- request: POST /j/results
  body: '{"a":[{"b":1}]}'
  answer: unmatched
- request: POST /j/unlabelled
  body: '{"a":[2,1],"b":"x"}'
  headers: { content-type: text/plain }
  answer: { status: 200, text: hit }
- request: POST /j/unlabelled
  body: '{"a":[2,1],"b":"x","c":1}'
  headers: { content-type: text/plain }
  answer: unmatched
- request: POST /j/unlabelled
  body: '{"a":[1,1],"b":"x"}'
  headers: { content-type: text/plain }
  answer: unmatched
- request: POST /j/either
  body: '{"a":1}'
  answer: { status: 200, text: hit }
- request: POST /j/either
  body: plain text
  answer: { status: 200, text: hit }
- request: POST /j/either
  body: '{"b":1}'
  answer: unmatched
- request: POST /j/schema
  body: '{"id":1}'
  answer: { status: 200, text: hit }
- request: POST /j/schema
  body: '{"id":"1"}'
  answer: unmatched
- request: POST /j/schema
  body: x
  answer: unmatched
- request: GET /j/header
  headers: { x-meta: '{"a":[{"b":1}]}' }
  answer: { status: 200, text: hit }
- request: GET /j/header
  headers: { x-meta: '{"a":[]}' }
  answer: unmatched
- request: POST /x/plain
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Tea</o:Name></o:Order></s:Body></s:Envelope>
  answer: { status: 200, text: hit }
- request: POST /x/plain
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Jam</o:Name></o:Order></s:Body></s:Envelope>
  answer: unmatched
- request: POST /x/plain
  body: no xml
  answer: unmatched
- request: POST /x/bound
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Tea</o:Name></o:Order></s:Body></s:Envelope>
  answer: { status: 200, text: hit }
- request: POST /x/bound
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:other" id="7"><o:Name>Tea</o:Name></o:Order></s:Body></s:Envelope>
  answer: unmatched
- request: POST /x/text
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Tea</o:Name></o:Order></s:Body></s:Envelope>
  answer: { status: 200, text: hit }
- request: POST /x/text
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Jam</o:Name></o:Order></s:Body></s:Envelope>
  answer: unmatched
- request: POST /x/count
  body: <a><b/><b/></a>
  answer: { status: 200, text: hit }
- request: POST /x/count
  body: <a><b/></a>
  answer: unmatched
- request: POST /x/not
  body: <a/>
  answer: { status: 200, text: hit }
- request: POST /x/not
  body: <a><b/></a>
  answer: unmatched
- request: POST /x/or
  body: <a><c/></a>
  answer: { status: 200, text: hit }
- request: POST /x/or
  body: <a/>
  answer: unmatched
- request: POST /x/equal
  body: "<?xml version=\"1.0\"?>\n<a y=\"2\" x=\"1\">\n <c></c>\n <b>1</b>\n</a>"
  answer: { status: 200, text: hit }
- request: POST /x/equal
  body: <a x="1" y="2"><b>1</b><c/><d/></a>
  answer: unmatched
- request: POST /x/holes
  body: <a id="q"><n>12</n><b>x</b></a>
  answer: { status: 200, text: hit }
- request: POST /x/holes
  body: <a id="q"><n>no</n><b>x</b></a>
  answer: unmatched
- request: POST /x/holes
  body: <a id="q"><n>1</n><b>x</b><c/></a>
  answer: unmatched
- request: POST /x/element
  body: <a><line><n>1</n></line><line><n>2</n></line></a>
  answer: { status: 200, text: hit }
- request: POST /x/element
  body: <a><line><n>1</n></line></a>
  answer: unmatched
- request: GET /v/after?a=2024-05-01T13:30:00%2B01:00
  answer: { status: 200, text: hit }
- request: GET /v/after?a=2024-05-01T12:30:00%2B01:00
  answer: unmatched
- request: GET /v/after?a=soon
  answer: unmatched
- request: GET /v/past?a=2001-01-01T00:00:00Z
  answer: { status: 200, text: hit }
- request: GET /v/past?a=2201-01-01T00:00:00Z
  answer: unmatched
- request: GET /v/format?a=01/05/2024
  answer: { status: 200, text: hit }
- request: GET /v/format?a=05/01/2024
  answer: unmatched
- request: GET /v/day?a=2024-05-01T17:00:00Z
  answer: { status: 200, text: hit }
- request: GET /v/day?a=2024-05-02T17:00:00Z
  answer: unmatched
- request: GET /v/offset?a=2201-01-01T00:00:00Z
  answer: { status: 200, text: hit }
- request: GET /v/offset?a=2001-01-01T00:00:00Z
  answer: unmatched
- request: GET /v/case?a=TEA
  answer: { status: 200, text: hit }
- request: GET /v/case?a=jam
  answer: unmatched
- request: GET /v/flag?a=myTEA
  answer: { status: 200, text: hit }
- request: GET /v/flag?a=jam
  answer: unmatched
- request: GET /v/union?a=1B
  answer: { status: 200, text: hit }
- request: GET /v/union?a=1D
  answer: unmatched
- request: GET /v/exactly?a=22&a=1
  answer: { status: 200, text: hit }
- request: GET /v/exactly?a=1&a=2&a=3
  answer: unmatched
- request: GET /v/false
  answer: { status: 200, text: hit }
- request: GET /v/false?a=1
  answer: unmatched
- request: GET /v/nested?c%5B%5D=1
  answer: { status: 200, text: hit }
- request: GET /v/nested?c%5B%5D=1&a%5Bb%5D=1
  answer: unmatched
- request: GET /v/basicAuth
  headers: { authorization: Basic YWRhOnB3 }
  answer: { status: 200, text: hit }
- request: GET /v/basicAuth
  answer: unmatched
- request: GET /v/basicAuthCredentials
  headers: { authorization: Basic YWRhOnB3 }
  answer: { status: 200, text: hit }
- request: GET /v/basicAuthCredentials
  answer: unmatched
- request: GET /v/host
  headers: { host: pay.test:81 }
  answer: { status: 200, text: hit }
- request: GET /v/host
  headers: { host: shop.test }
  answer: unmatched
- request: POST /v/parts
  headers: { content-type: multipart/form-data; boundary=b }
  body: "--b\r\nContent-Disposition: form-data; name=\"meta\"; filename=\"blob\"\r\nContent-Type: application/json\r\n\r\n{\"a\": 1}\r\n--b\r\nContent-Disposition: form-data; name=\"n\"\r\n\r\n1\r\n--b--\r\n"
  answer: { status: 200, text: hit }
- request: POST /v/parts
  headers: { content-type: multipart/form-data; boundary=b }
  body: "--b\r\nContent-Disposition: form-data; name=\"meta\"; filename=\"blob\"\r\nContent-Type: application/json\r\n\r\n{\"a\": 12}\r\n--b\r\nContent-Disposition: form-data; name=\"n\"\r\n\r\n1\r\n--b--\r\n"
  answer: unmatched
- request: POST /v/parts
  headers: { content-type: multipart/form-data; boundary=b }
  body: "--b\r\nContent-Disposition: form-data; name=\"meta\"; filename=\"blob\"\r\nContent-Type: application/json\r\n\r\n{\"a\": 1}\r\n--b\r\nContent-Disposition: form-data; name=\"n\"\r\n\r\n2\r\n--b--\r\n"
  answer: unmatched
- request: POST /v/parts
  body: "1"
  answer: unmatched
- request: GET /t/path/a%20b/c+d
  answer: { status: 200, text: /t/path/a b/c+d a b c+d 4 }
- request: POST /t/truth?a=false
  body: '{"b":"false"}'
  answer: { status: 200, text: y  false b }
- request: POST /t/truth?a=
  body: '{"b":false}'
  answer: { status: 200, text: "y  false " }
- request: POST /t/truth
  body: "{}"
  answer: { status: 200, text: "n u true " }
- request: GET /t/values?a=1&a=2&a=3
  answer: { status: 200, text: 3 2 ||1 }
- request: POST /t/json
  body: '{"a":{"b":"x"},"l":[{"n":1},{"n":2}]}'
  answer: { status: 200, text: "x 2 [1,2] [2] d 12" }
- request: POST /t/xml
  body: <s:Envelope xmlns:s="urn:s"><s:Body><o:Order xmlns:o="urn:o" id="7"><o:Name>Tea</o:Name></o:Order></s:Body></s:Envelope>
  answer: { status: 200, text: "Tea 7 [Tea]" }
- request: POST /t/regex
  body: --ab1--
  answer: { status: 200, text: ab1 1ab none }
- request: GET /t/date?d=2024-03-31T15:04:05Z
  answer: { status: 200, text: "Thu, 29 Feb 2024 15:04:05.000 UTC | 2024-04-03T03 o'clock PM +0000 | 1711897445 | 2024-03-31T15:04:05Z | 240331 00 | May 000000 Z" }
- request: GET /t/zone
  answer: { status: 200, text: +09:00 +0900 at GMT }
- request: GET /t/text
  answer: { status: 200, text: a|b|a|YQ|a b!|bc|Ada|A b|ab|d|007|abc...|a-big-day|a-b|1+2|x }
- request: GET /t/numbers?a=1.00
  answer: { status: 200, text: "4 0.33 2even34even -101 913 [<a>,<b>] " }
- request: GET /t/assign?a=1
  answer: { status: 200, text: same 36 one|5 GET }
- request: GET /t/assign
  answer: { status: 200, text: same 36 two|5 GET }
- request: POST /t/typed?a=x
  body: '{"n":5}'
  answer: { status: 200, text: '{"n":"5","gone":"","both":["POST x",1]}' }
- request: GET /t/file/Ada?a=1
  answer: { status: 200, text: "Ada 1\n" }
- request: GET /t/file/bo
  answer: { status: 200, text: "Bo\n" }
- request: GET /t/plain-file/Q_1
  answer: { status: 200, text: "q\n" }
- request: POST /t/loop/list
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "1,2,4 3 <1><2><4>" }
- request: POST /t/loop/filter
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "122 b,a" }
- request: POST /t/loop/total
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "0>2 2>6 6>14 14" }
- request: POST /t/loop/joined
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "-aba 4" }
- request: POST /t/loop/twice?a=1
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "1 123 1" }
- request: POST /t/loop/printed
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "[a, b, a] [1, a] [] [1, 2, 3] [a, b]" }
- request: POST /t/loop/objects
  json: { l: [ { n: 1, s: a }, { n: 2, s: b }, { n: 4, s: a } ] }
  answer: { status: 200, text: "a1b2a4" }
- request: POST /t/loop/list
  json: { l: [] }
  answer: { status: 200, text: " 0 " }
- request: GET /t/file/nobody
  answer: { status: 500, like: ^ }
- request: GET /t/plain-file/nobody
  answer: { status: 500, like: ^ }
