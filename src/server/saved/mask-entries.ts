import type { Mismatch } from '../../api/index.js'
import { MASK } from '../../authoring/secrets/masker.js'
import type { Secrets } from '../../authoring/secrets/secrets.js'
import { isSecretName } from '../../authoring/sensitive-names.js'
import { headerOf } from '../../engine/respond/headers.js'
import { MockRequest } from '../../request/mock-request.js'
import type { RawRequest } from '../../request/raw-request.js'
import type { Call, Miss } from '../../store/entries.js'
import { mapPaced } from '../../system/pacer.js'
import { parseOwnJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { mapValues, type Value } from '../../value/value.js'

/** Copies without credentials. One that any entry gives away is hidden in all of them. */
export async function maskEntries(entries: (Call | Miss)[], secrets: Secrets): Promise<(Call | Miss)[]> {
  await mapPaced(entries, (entry) => {
    secrets.learnRequest(new MockRequest(entry.request))
    maskEntry(entry, secrets)
  })
  return mapPaced(entries, (entry) => maskEntry(entry, secrets))
}

function maskEntry(entry: Call | Miss, secrets: Secrets): Call | Miss {
  const request = maskRequest(entry.request, secrets)
  if (!('pair' in entry)) {
    const nearMisses = entry.nearMisses.map(({ id, mismatches }) => ({
      id,
      mismatches: mismatches.map((mismatch) => maskMismatch(mismatch, secrets)),
    }))
    return { ...entry, request, nearMisses }
  }
  const { params, transitions, responseHeaders: headers, responseBody: body, notes } = entry
  const type = entry.request.decodedTo ?? headerOf(headers, 'content-type')
  return {
    ...entry,
    request,
    params: mapValues(params, (value, name) => maskField(name, value, secrets)),
    transitions: transitions && maskValue(transitions, secrets),
    responseHeaders:
      headers &&
      mapValues(headers, (value, name) =>
        Array.isArray(value)
          ? value.map((item) => secrets.maskHeader(name, item))
          : secrets.maskHeader(name, String(value)),
      ),
    responseBody: body && secrets.maskBody(Buffer.from(body), type),
    notes: notes && maskValue(notes, secrets),
  }
}

function maskRequest(raw: RawRequest, secrets: Secrets): RawRequest {
  const { url, rawHeaders, content, form } = raw
  const { path, headers } = new MockRequest(raw)
  const query = url === path ? '' : `?${secrets.inner(url.slice(path.length + 1), 'form')}`
  return {
    ...raw,
    url: secrets.maskText(path).replace(/^\/?/, '/') + query,
    rawHeaders: rawHeaders.map((text, at) =>
      at % 2 === 0 ? text : secrets.maskHeader(rawHeaders[at - 1] ?? '', text),
    ),
    content: content && secrets.maskBody(content, raw.decodedTo ?? headers['content-type']),
    form: form && {
      fields: form.fields.map(([name, value]) => [name, maskField(name, value, secrets)]),
      files: form.files.map((file) => ({
        ...file,
        filename: file.filename && secrets.inner(file.filename),
        ...(file.text && { text: maskField(file.field, file.text, secrets) }),
      })),
    },
  }
}

function maskField(name: string, value: string, secrets: Secrets): string {
  return secrets.isSecretParameter(name, value) ? MASK : secrets.inner(value)
}

/** Only its field tells what the two values are. */
function maskMismatch(mismatch: Mismatch, secrets: Secrets): Mismatch {
  const { field, expected, actual, hint } = mismatch
  const isCredential = isSecretName(field) || /^cookies\b/.test(field)
  const masked = (value: Value): Value =>
    isCredential && value !== null ? MASK : (maskValue([value], secrets)[0] ?? null)
  return { field, expected: masked(expected), actual: masked(actual), hint: hint && secrets.inner(hint) }
}

function maskValue<Data extends Value>(value: Data, secrets: Secrets): Data {
  return parseOwnJson(secrets.inner(stringifyJson(value), 'json'))
}
