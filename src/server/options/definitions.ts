// The one definition of `serve`'s flags, the config file's keys and the library's options. Every command loads it, so
// it imports nothing.

/** What each type of option takes in the library. schemas.ts has the same for files, and cli/option-flags.ts for flags. */
export interface OptionTypes {
  switch: boolean
  text: string
  /** May be repeated. */
  texts: string | string[]
  /** In the config file, it counts from that file. */
  path: string
  /** False turns off what the config file names. */
  pathOrOff: string | false
  paths: string | string[]
  port: number
  count: number
  few: number
  status: number
  size: number | string
  seed: string | number
  time: string | number | Date
  origins: boolean | string | string[]
  state: Record<string, unknown>
  variables: Record<string, unknown>
  presets: Record<string, Record<string, unknown>>
}

export interface OptionDefinition {
  type: keyof OptionTypes
  about: string
  /** The heading under which the help lists it. */
  group: 'Project' | 'Answers' | 'Access' | 'Real APIs' | 'Running' | 'Holoserve'
  /** Where the flag is not spelled like the key; false for none. */
  flag?: string | false
  alias?: string[]
  /** A change in the config file applies without a restart. */
  reloads?: boolean
}

export const OPTIONS = {
  port: { type: 'port', group: 'Project', alias: ['P'], about: 'The port (4250); 0 takes any free one' },
  state: { type: 'state', group: 'Project', alias: ['s'], about: 'The state with which every sandbox starts' },
  variables: { type: 'variables', group: 'Project', flag: 'var', reloads: true, about: 'Values for templates' },
  presets: { type: 'presets', group: 'Project', flag: false, reloads: true, about: 'Named sets of state' },
  pairFiles: {
    type: 'paths',
    group: 'Project',
    alias: ['p', 'd'],
    about: 'Pair files or globs, in the place of fixtures/pairs',
  },
  fixtureFiles: {
    type: 'paths',
    group: 'Project',
    alias: ['f'],
    about: 'Data files or globs, in the place of fixtures/data',
  },
  templates: { type: 'path', group: 'Project', alias: ['t'], about: 'The folder of templates' },

  seed: { type: 'seed', group: 'Answers', about: 'Make all randomness repeat' },
  now: { type: 'time', group: 'Answers', about: 'Fix the clock of templates at this time' },

  host: { type: 'text', group: 'Access', about: 'The address to listen on, in the place of loopback' },
  cors: { type: 'origins', group: 'Access', about: 'Allow this origin besides loopback; --no-cors allows none' },
  tls: { type: 'switch', group: 'Access', about: 'Also speak HTTPS on the port' },
  tlsCert: { type: 'path', group: 'Access', about: 'A PEM certificate, in the place of a generated one' },
  tlsKey: { type: 'path', group: 'Access', about: 'Its private key' },
  tlsCa: { type: 'path', group: 'Access', about: 'Ask HTTPS clients for a certificate from this authority' },
  controlToken: { type: 'text', group: 'Access', about: 'Make control routes ask for this token' },
  controlOpen: { type: 'switch', group: 'Access', about: 'Leave control routes open on a public --host' },

  proxy: { type: 'text', group: 'Real APIs', about: 'Pass what no pair handles on to this URL' },
  forwardProxy: { type: 'switch', group: 'Real APIs', about: 'Also be the HTTP_PROXY and HTTPS_PROXY of an app' },
  pass: { type: 'texts', group: 'Real APIs', about: 'Let the forward proxy pass unmatched requests on to this host' },
  record: { type: 'switch', group: 'Real APIs', about: 'Write each proxied exchange as a pair file' },
  recordAll: { type: 'switch', group: 'Real APIs', about: 'Record every call, and answers that change in order' },
  recordSecrets: { type: 'switch', group: 'Real APIs', about: 'Leave credentials in recordings' },
  openapi: { type: 'path', group: 'Real APIs', about: 'Answer 400 to requests that break this OpenAPI description' },

  description: {
    type: 'path',
    group: 'Real APIs',
    flag: false,
    about: "An OpenAPI description to serve, under the project's pairs",
  },
  stateful: {
    type: 'switch',
    group: 'Real APIs',
    about: 'Make described and generated pairs remember what they are sent',
  },
  items: { type: 'few', group: 'Real APIs', about: 'How many items an inferred collection starts with (5)' },
  prefer: { type: 'switch', group: 'Real APIs', about: 'Let "Prefer: code=404" and "example=name" choose responses' },
  checkRequests: {
    type: 'switch',
    group: 'Real APIs',
    about: '--no-check-requests lets a served description take any',
  },
  checkSecurity: { type: 'switch', group: 'Real APIs', about: 'Answer 401 without the described credentials' },
  violationStatus: { type: 'status', group: 'Real APIs', about: 'In the place of 400; 405 and 415 are told apart too' },

  strict: { type: 'switch', group: 'Running', about: 'Refuse to start while a file has an error' },
  watch: { type: 'switch', group: 'Running', about: 'Reload files when they change; --no-watch turns it off' },
  poll: { type: 'switch', group: 'Running', about: 'Find changes by polling, for mounted folders' },
  quiet: { type: 'switch', group: 'Running', about: 'Log only problems in files' },
  logFile: { type: 'path', group: 'Running', about: 'Also append the log to this file' },
  historyLimit: { type: 'count', group: 'Running', about: 'Entries to keep in history and bucket (10000)' },
  maxBody: { type: 'size', group: 'Running', about: 'The largest buffered request body (50mb)' },
  persist: { type: 'pathOrOff', group: 'Running', about: 'Keep state and collections in this file across restarts' },
  store: { type: 'text', group: 'Running', about: 'A redis:// URL, through which several servers act as one' },

  mergeLists: { type: 'switch', group: 'Holoserve', about: 'Merge lists in responses item by item' },
  layouts: { type: 'path', group: 'Holoserve', about: 'A file of named layouts' },
  layout: { type: 'text', group: 'Holoserve', about: 'The named layout to start with' },
} as const satisfies Record<string, OptionDefinition>

export type OptionName = keyof typeof OPTIONS

export const OPTION_LIST = Object.entries(OPTIONS) as [OptionName, OptionDefinition][]

/** How the config file spells an option. */
export function keyOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
}
