import { percentDecode } from '../../../request/url-text.js'
import { messageOf } from '../../../system/errors.js'
import { parseJson } from '../../../value/parse-json.js'
import { stringifyJson } from '../../../value/stringify-json.js'
import { type Argument, type Helper, isBlank, itemsOf, MANY, textArgument } from '../helper.js'
import { checkItems, checkLength, checkSize, inPieces, interruptibly, MAX_STEPS, tick } from '../limits.js'

const LONG_JSON = 2 ** 20

const conversion = (convert: (input: string) => string): Helper => ({
  arity: [1, 1],
  run: ([input]) => convert(textArgument(input)),
})

function join(values: Argument[], separator: string): string {
  let length = -separator.length
  const texts = values.map((value) => {
    const text = textArgument(value)
    length += separator.length + text.length
    checkLength(length)
    tick()
    return text
  })
  return texts.join(separator)
}

function split(text: string, separator: string): string[] {
  const parts = text.split(separator, MAX_STEPS + 1)
  checkItems(parts.length)
  return parts
}

function replace(text: string, from: string, to: string): string {
  // Empty text is found before and after every character.
  const parts = from ? text.split(from, MAX_STEPS + 2) : ['', ...text.split('', MAX_STEPS + 1), '']
  if (parts.length > MAX_STEPS + 1) throw new Error('it would make more than 1,000,000 replacements')
  checkLength(text.length + (parts.length - 1) * (to.length - from.length))
  return text || from ? parts.join(to) : to
}

function parse(text: string): Argument {
  try {
    return parseJson(text)
  } catch (error) {
    throw new Error(`the text is not JSON: ${messageOf(error)}`)
  }
}

export const TEXT_HELPERS: Record<string, Helper> = {
  json: {
    arity: [1, 1],
    run([value]) {
      checkSize(value)
      if (typeof value !== 'string') return stringifyJson(value)
      return `"${inPieces(value, (piece) => JSON.stringify(piece).slice(1, -1))}"`
    },
  },
  parseJson: {
    arity: [1, 1],
    named: [],
    run([text]) {
      if (isBlank(text)) return undefined
      if (typeof text !== 'string') return text
      return text.length > LONG_JSON ? interruptibly(() => parse(text)) : parse(text)
    },
  },
  upper: conversion((input) => inPieces(input, (piece) => piece.toUpperCase())),
  lower: conversion((input) => input.toLowerCase()),
  base64: conversion((input) => {
    checkLength((Buffer.byteLength(input) * 4) / 3)
    return Buffer.from(input).toString('base64')
  }),
  urlEncode: conversion((input) => inPieces(input, (piece) => encodeURIComponent(Buffer.from(piece).toString()))),
  base64Decode: conversion((input) => Buffer.from(input, 'base64').toString()),
  urlDecode: conversion(percentDecode),
  slug: conversion((input) =>
    input
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u)
      .filter(Boolean)
      .join('-'),
  ),
  trim: conversion((input) => input.trim()),
  concat: { arity: [1, MANY], run: (args) => join(args, '') },
  replace: {
    arity: [3, 3],
    run: ([input, from, to]) => replace(textArgument(input), textArgument(from), textArgument(to)),
  },
  split: { arity: [2, 2], run: ([input, separator]) => split(textArgument(input), textArgument(separator)) },
  join: { arity: [2, 2], run: ([list, separator]) => join(itemsOf(list), textArgument(separator)) },
}
