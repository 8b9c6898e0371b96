// Each script runs atomically in Redis. ARGV[1] is the key prefix, and ARGV[2] the time in milliseconds.
//
//   sandboxes         sorted set of sandbox ids by last use
//   data:<id>         hash of a sandbox's tables; a field is the JSON of [table, key]
//   version:<id>      a token that changes with each commit
//   changes:<id>      the latest commits, for replicas to catch up from
//   turn:<id>         the replica that lost the last race, and commits next
//   history:<id>      sorted set by seq of "<seq> <entry>"; likewise bucket:<id>
//   bytes, dropped    each log's size and its count of dropped entries
//   agreed            hash of what replicas must have in common, such as a signing key
//   served            set of the JSON of [pair, response], for coverage
//   totals            hash of seq, bytes and dropped for all logs together

import { MAX_SANDBOXES } from '../store.js'

/** No sandbox can have this id, so no viewer takes an event with it for its own. */
const NO_SANDBOX = '\t'

const PRELUDE = `
local prefix, now = ARGV[1], ARGV[2]
local sandboxes, sizes, totals = prefix .. 'sandboxes', prefix .. 'bytes', prefix .. 'totals'

local function announce(sandbox, topic, seq)
  redis.call('PUBLISH', prefix .. 'events', topic .. ' ' .. (seq or '') .. ' ' .. sandbox)
end

local function touch(sandbox)
  if sandbox == '' then return true end
  if not redis.call('ZSCORE', sandboxes, sandbox) then
    if redis.call('ZCARD', sandboxes) >= ${MAX_SANDBOXES} then return false end
    announce(sandbox, 'sandboxes')
  end
  redis.call('ZADD', sandboxes, now, sandbox)
  return true
end

-- A Redis that has lost data goes on from the highest seq that a replica knows, which viewers are waiting beyond.
local function raiseSeq(known)
  local stored = tonumber(redis.call('HGET', totals, 'seq') or -1)
  if stored < tonumber(known) then redis.call('HSET', totals, 'seq', known) end
  return math.max(stored, tonumber(known))
end

-- One command for many items, in pieces that Lua's stack can hold.
local function callWith(command, key, items)
  for from = 1, #items, 2000 do redis.call(command, key, unpack(items, from, math.min(from + 1999, #items))) end
end

local function grow(log, bytes)
  redis.call('ZINCRBY', sizes, bytes, log)
  redis.call('HINCRBY', totals, 'bytes', string.format('%d', bytes + 0))
end

local function take(log, seq)
  local entry = redis.call('ZRANGEBYSCORE', prefix .. log, seq, seq)[1]
  if not entry then return false end
  redis.call('ZREM', prefix .. log, entry)
  grow(log, 0 - #entry)
  return true
end

local function empty(log)
  grow(log, 0 - (redis.call('ZSCORE', sizes, log) or 0))
  redis.call('ZREM', sizes, log)
  redis.call('HDEL', prefix .. 'dropped', log)
  redis.call('UNLINK', prefix .. log)
end
`

/**
 * Reads ARGV from `at` on: the two limits, the highest seq known, the responses served, and then runs of entries. A run
 * is a sandbox, a log name, a seq, a count and so many entries. An empty seq appends. Gives the last seq given out.
 */
const WRITE_ENTRIES = `
local function isSameCall(log, seq, entry)
  local stored = redis.call('ZRANGEBYSCORE', prefix .. log, seq, seq)[1]
  return stored and string.match(stored, '"time":(%d+)') == string.match(entry, '"time":(%d+)')
end

local function dropOldest(log, count)
  local bytes = 0
  local popped = redis.call('ZPOPMIN', prefix .. log, count)
  for index = 1, #popped, 2 do bytes = bytes + #popped[index] end
  grow(log, 0 - bytes)
  redis.call('HINCRBY', prefix .. 'dropped', log, #popped / 2)
  redis.call('HINCRBY', totals, 'dropped', #popped / 2)
  return #popped > 0
end

local function writeEntries(at)
  local limit, budget = tonumber(ARGV[at]), tonumber(ARGV[at + 1])
  local last = raiseSeq(ARGV[at + 2])
  local served = {}
  for response in string.gmatch(ARGV[at + 3], '[^\\n]+') do served[#served + 1] = response end
  callWith('SADD', prefix .. 'served', served)

  local grown, added, appended = {}, {}, {}
  at = at + 4
  while at < #ARGV do
    local sandbox, replaced, first = ARGV[at], ARGV[at + 2], at + 4
    local log = ARGV[at + 1] .. ':' .. sandbox
    at = first + ARGV[at + 3]
    local isWanted
    if replaced == '' then
      appended[sandbox] = appended[sandbox] or touch(sandbox)
      isWanted = appended[sandbox]
    else
      isWanted = isSameCall(log, replaced, ARGV[first]) and take(log, replaced)
      if isWanted then announce(sandbox, 'amended', replaced) end
    end
    for index = first, at - 1 do
      local seq = replaced
      if seq == '' then
        last = last + 1
        seq = string.format('%d', last)
      end
      if isWanted then
        local entry = seq .. ' ' .. ARGV[index]
        local items = added[log] or {}
        added[log], items[#items + 1], items[#items + 2] = items, seq, entry
        grown[log] = (grown[log] or 0) + #entry
      end
    end
  end

  last = string.format('%d', last)
  redis.call('HSET', totals, 'seq', last)
  for log, bytes in pairs(grown) do
    callWith('ZADD', prefix .. log, added[log])
    grow(log, bytes)
    local excess = redis.call('ZCARD', prefix .. log) - limit
    if excess > 0 then dropOldest(log, excess) end
  end
  while tonumber(redis.call('HGET', totals, 'bytes') or 0) > budget do
    local largest = redis.call('ZREVRANGE', sizes, 0, 0)[1]
    if not largest or not dropOldest(largest, 1) then break end
  end
  for sandbox in pairs(appended) do announce(sandbox, 'appended') end
  if next(appended) then announce('${NO_SANDBOX}', 'seq', last) end
  return last
end
`

export const WRITE_LOGS = `${PRELUDE}${WRITE_ENTRIES}
return writeEntries(3)
`

const MOST_KEPT_COMMITS = 64
const LONGEST_KEPT_COMMIT = 64 * 1024
const TURN_MS = 500

/**
 * Applies changes if the replica worked on the current version, and writes the entries that follow them. Otherwise it
 * gives what the replica has missed, and the next turn, so that a busy replica cannot starve another. The flags are `visible`
 * (viewers are told), `peek` (a sandbox that is not there stays so) and `replace` (the logs are emptied first).
 */
export const COMMIT = `${PRELUDE}${WRITE_ENTRIES}
local sandbox, replica, base, version, flags = ARGV[3], ARGV[4], ARGV[5], ARGV[6], ARGV[7]
local hasChanges, lastChange = ARGV[8] ~= '0', 8 + ARGV[8]
local data, changes, turn = prefix .. 'data:' .. sandbox, prefix .. 'changes:' .. sandbox, prefix .. 'turn:' .. sandbox
if string.find(flags, 'peek') and sandbox ~= '' and not redis.call('ZSCORE', sandboxes, sandbox) then return {'gone'} end
if not touch(sandbox) then return {'full'} end
local current = redis.call('GET', prefix .. 'version:' .. sandbox) or ''
local holder = redis.call('GET', turn)
if holder and holder ~= replica and (hasChanges or current ~= base) then return {'wait'} end

if current ~= base then
  redis.call('SET', turn, replica, 'PX', ${TURN_MS})
  local missed = {}
  for index = 1, redis.call('LLEN', changes) do
    local commit = redis.call('LINDEX', changes, -index)
    table.insert(missed, 1, commit)
    if string.sub(commit, 1, #base + 1) == base .. ' ' then return {'behind', current, missed} end
  end
  return {'lost', current, redis.call('HGETALL', data)}
end

if holder == replica then redis.call('DEL', turn) end
if hasChanges or base ~= version then
  local set = {}
  for index = 9, lastChange, 2 do
    if ARGV[index + 1] == '' then redis.call('HDEL', data, ARGV[index]) else set[#set + 1], set[#set + 2] = ARGV[index], ARGV[index + 1] end
  end
  callWith('HSET', data, set)
  local commit = base .. ' ' .. (hasChanges and '\\n' or '') .. table.concat(ARGV, '\\n', 9, lastChange)
  if #commit > ${LONGEST_KEPT_COMMIT} then redis.call('DEL', changes) else redis.call('RPUSH', changes, commit) end
  redis.call('LTRIM', changes, -${MOST_KEPT_COMMITS}, -1)
  redis.call('SET', prefix .. 'version:' .. sandbox, version)
  if string.find(flags, 'visible') then announce(sandbox, 'data') end
end
if string.find(flags, 'replace') then
  empty('history:' .. sandbox)
  empty('bucket:' .. sandbox)
  announce(sandbox, 'removed')
end
return {'done', #ARGV > lastChange and writeEntries(lastChange + 1) or '0'}
`

const PAGE_BYTES = 2 ** 20

/** Gives the newest entries between two seqs, a page at most, so that others' commands come between those of a long read. */
export const READ_LOG = `${PRELUDE}
local log, since, before, limit = ARGV[4] .. ':' .. ARGV[3], ARGV[5], ARGV[6], tonumber(ARGV[7])
local newestFirst, bytes, count = {}, 0, 1
while bytes < ${PAGE_BYTES} and #newestFirst < limit do
  local some = redis.call('ZREVRANGEBYSCORE', prefix .. log, '(' .. before, '(' .. since, 'LIMIT', 0, math.min(count, limit - #newestFirst))
  if #some == 0 then break end
  for _, entry in ipairs(some) do
    newestFirst[#newestFirst + 1] = entry
    bytes = bytes + #entry
  end
  before, count = string.match(some[#some], '^%d+'), math.min(count * 2, 32)
end
return {redis.call('HGET', prefix .. 'dropped', log) or '0', newestFirst, bytes < ${PAGE_BYTES} and 0 or 1}
`

/** Removes the entries whose seqs follow "some", or all. */
export const REMOVE_ENTRIES = `${PRELUDE}
local log = ARGV[4] .. ':' .. ARGV[3]
if ARGV[5] ~= 'some' then empty(log) end
for index = 6, #ARGV do take(log, ARGV[index]) end
announce(ARGV[3], 'removed')
`

/** Ends the sandbox that is named, or else all that have been idle since a time. Gives how many ended. */
export const END_SANDBOXES = `${PRELUDE}
local ids = ARGV[3] == '' and redis.call('ZRANGEBYSCORE', sandboxes, 0, ARGV[4]) or {ARGV[3]}
local ended = 0
for _, sandbox in ipairs(ids) do
  ended = ended + redis.call('ZREM', sandboxes, sandbox)
  for _, part in ipairs({'data:', 'version:', 'changes:', 'turn:'}) do redis.call('UNLINK', prefix .. part .. sandbox) end
  empty('history:' .. sandbox)
  empty('bucket:' .. sandbox)
  announce(sandbox, 'sandboxes')
end
return ended
`

export const READ_SERVED = `return redis.call('SMEMBERS', ARGV[1] .. 'served')`

export const FORGET_SERVED = `redis.call('UNLINK', ARGV[1] .. 'served')`

export const LIST_SANDBOXES = `${PRELUDE}
return redis.call('ZRANGE', sandboxes, 0, -1, 'WITHSCORES')
`

/** Writes and publishes as a request would, and so fails where Redis is full, read-only or denies the channel. */
export const PROBE = `${PRELUDE}
redis.call('HINCRBY', totals, 'dropped', 0)
raiseSeq(ARGV[3])
announce('${NO_SANDBOX}', 'seq', redis.call('HGET', totals, 'seq'))
return redis.call('HGET', totals, 'dropped') or '0'
`

/** Gives what is held under a name. If there is nothing, the offer is taken, and the other replicas are told. */
export const AGREE = `${PRELUDE}
if redis.call('HEXISTS', prefix .. 'agreed', ARGV[3]) == 0 then
  redis.call('HSET', prefix .. 'agreed', ARGV[3], ARGV[4])
  announce('${NO_SANDBOX}', 'agreed')
end
return redis.call('HGET', prefix .. 'agreed', ARGV[3])
`
