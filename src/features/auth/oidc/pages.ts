import { fixedReply } from '../../../engine/respond/fixed-reply.js'
import type { Reply } from '../../../engine/respond/responder.js'
import { escapeFor } from '../../../language/template/escape.js'
import { nodeCrypto } from '../../../system/node-crypto.js'
import { isScalar } from '../../../value/value.js'
import type { User } from './users.js'

type Fields = Iterable<[name: string, value: string]>

const MOST_BUTTONS = 100
const SUBMIT = 'document.forms[0].submit()'
const STYLE = `
  :root { color-scheme: light dark; font: 16px/1.4 system-ui, sans-serif }
  main { max-width: 24rem; margin: 10vh auto; padding: 0 1rem; overflow-wrap: anywhere }
  button, input { display: block; box-sizing: border-box; width: 100%; margin: .5rem 0; padding: .6rem .9rem; font: inherit }
  button { text-align: left; cursor: pointer }
  small { display: block; opacity: .75 }`

const text = (value: unknown): string => escapeFor('html', String(value), false)

export function messagePage(status: number, title: string, message: string): Reply {
  return page(status, title, `<p>${text(message)}</p>`)
}

/** Sends the request for authorization again, with the user that was picked. */
export function pickerPage(action: string, fields: Fields, client: string, users: User[]): Reply {
  const carried = [...fields]
  const buttons = users.slice(0, MOST_BUTTONS).map(({ sub, record }) => {
    const known = [record.name, record.username, record.email].filter((one) => isScalar(one) && one !== null)
    const [label = sub, ...details] = known
    return `<button name="user" value="${text(sub)}">${text(label)} <small>${text(details.join(' · '))}</small></button>`
  })
  const search = '<label>Another id, username or email <input name="user" required></label><button>Log in</button>'
  const parts = [
    users.length > 0
      ? `<p>Who are you, for <b>${text(client)}</b>?</p>`
      : '<p>This mount has no <code>users</code>.</p>',
    form(action, carried, `${buttons.join('\n')}\n<button name="cancel" value="true">Cancel</button>`),
    users.length > MOST_BUTTONS ? form(action, carried, search) : '',
  ]
  return page(200, 'Log in', parts.join('\n'))
}

/** For `response_mode=form_post`. */
export function postingPage(action: string, fields: Fields): Reply {
  return page(200, 'Logging in', `${form(action, fields, '<button>Continue</button>')}<script>${SUBMIT}</script>`)
}

function form(action: string, fields: Fields, controls: string): string {
  const hidden = [...fields].map(([name, value]) => `<input type="hidden" name="${text(name)}" value="${text(value)}">`)
  return `<form method="post" action="${text(action)}">\n${hidden.join('\n')}\n${controls}\n</form>`
}

function page(status: number, title: string, content: string): Reply {
  const script = nodeCrypto().createHash('sha256').update(SUBMIT).digest('base64')
  const headers = {
    'Content-Type': 'text/html; charset=utf-8',
    'Content-Security-Policy': `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${script}'`,
    'Cache-Control': 'no-store',
  }
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${text(title)} · mockctl</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<main>
<h1>${text(title)}</h1>
${content}
</main>
</html>
`
  return fixedReply({ status, headers }, html)
}
