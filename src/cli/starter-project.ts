import { DEFAULT_PORT } from '../api/address.js'
import type { NewFile } from '../authoring/write-new-files.js'
import { pairFileJsonSchema } from '../features/open-project.js'
import { configJsonSchema } from '../server/options/schemas.js'

const SCHEMA_FILE = 'fixtures/pair.schema.json'

const CONFIG_SCHEMA_FILE = 'fixtures/config.schema.json'

const CONFIG = `# yaml-language-server: $schema=${CONFIG_SCHEMA_FILE}
# Every flag of "mockctl serve" can be a key here. A flag beats this file.
# port: ${DEFAULT_PORT}

# Imported, served and generated pairs remember what they are sent.
stateful: true

# Named sets of state. Try "mockctl state use gone".
presets:
  gone: { user_one: missing }
`

const PEOPLE = `users:
  - id: 1
    username: one
    name: Imke Lindqvist
    password: valid
`

const SHOW_USER = `# yaml-language-server: $schema=../../pair.schema.json
description: One user. Try "mockctl state set user_one=missing".
request:
  method: GET
  path: /users/1
responses:
  default:
    imports:
      - { path: people.users.0, as: json, except: password }
  missing:
    condition: user_one == :missing
    inherit: false
    status: 404
    json: { message: user not found }
`

const HELLO = `# yaml-language-server: $schema=../pair.schema.json
description: A greeting from templates/hello.html.hbs
request:
  method: GET
  path: /hello/:name
response:
  template: hello.html.hbs
`

export function starterProject(): NewFile[] {
  const editorSettings = { 'yaml.schemas': { [`./${SCHEMA_FILE}`]: 'fixtures/pairs/**/*.{yaml,yml}' } }
  const files = {
    'mockctl.yaml': CONFIG,
    'fixtures/data/people.yaml': PEOPLE,
    'fixtures/pairs/users/show.yaml': SHOW_USER,
    'fixtures/pairs/hello.yaml': HELLO,
    'templates/hello.html.hbs': '<h1>Hello, {{request.params.name}}</h1>\n',
    [SCHEMA_FILE]: `${JSON.stringify(pairFileJsonSchema(), null, 2)}\n`,
    [CONFIG_SCHEMA_FILE]: `${JSON.stringify(configJsonSchema(), null, 2)}\n`,
    '.vscode/settings.json': `${JSON.stringify(editorSettings, null, 2)}\n`,
  }
  return Object.entries(files).map(([name, content]) => ({ name, content }))
}
