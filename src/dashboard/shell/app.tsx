import type { VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { SandboxSummary } from '../../api/index.js'
import { BucketView } from '../bucket/bucket-view.js'
import { Empty } from '../components/empty.js'
import { CoverageView } from '../coverage/coverage-view.js'
import { ResourcesView } from '../data/resources-view.js'
import { EditView } from '../editing/edit-view.js'
import { useFeed } from '../hooks/use-feed.js'
import { usePlace } from '../hooks/use-place.js'
import { useRemote } from '../hooks/use-remote.js'
import { LatencyView } from '../latency/latency-view.js'
import { MOUNT_PATH } from '../live/control-api.js'
import { MOST_ENTRIES } from '../live/entry-log.js'
import type { Connection, Feed } from '../live/feed.js'
import { PairsView } from '../pairs/pairs-view.js'
import { StateView } from '../state/state-view.js'
import { SteerView } from '../steer/steer-view.js'
import { grouped } from '../text/format.js'
import { TrafficView } from '../traffic/traffic-view.js'
import { Overrides } from './overrides.js'
import { Problems } from './problems.js'
import { remembered } from './remembered.js'
import { SandboxSwitch } from './sandbox-switch.js'
import { Tabs } from './tabs.js'
import { ThemeSwitch } from './theme-switch.js'
import { Toast } from './toast.js'
import { TokenPrompt } from './token-prompt.js'

const COMPONENTS = {
  traffic: TrafficView,
  state: StateView,
  bucket: BucketView,
  pairs: PairsView,
  steer: SteerView,
  data: ResourcesView,
  coverage: CoverageView,
  latency: LatencyView,
  edit: EditView,
}

const CONNECTION_WORDS: Record<Connection, string> = {
  connecting: 'Connecting',
  live: 'Live',
  offline: 'Disconnected',
  locked: 'Locked',
}

/** A sandbox that was never listed has not ended, but is yet to begin. */
function useHasEnded(feed: Feed, sandbox: string, sandboxes: SandboxSummary[] | undefined): boolean {
  const listedFor = useRef<Feed | undefined>(undefined)
  const isListed = sandboxes?.some(({ id }) => id === sandbox)
  if (isListed) listedFor.current = feed
  const hasEnded = !isListed && listedFor.current === feed
  useEffect(() => {
    if (hasEnded) feed.reread()
  }, [feed, hasEnded])
  return hasEnded
}

export function App(): VNode {
  const place = usePlace()
  const [credentials, setCredentials] = useState(() => ({ token: remembered('sessionStorage', 'token') }))
  const feed = useFeed(place.sandbox, credentials)
  const sandboxes = useRemote(feed, 'GET /sandboxes', ['sandboxes']).value
  const hasEnded = useHasEnded(feed, place.sandbox, sandboxes)
  const health = useRemote(feed, hasEnded ? undefined : 'GET /health', ['reload', 'data', 'connection']).value
  const { connection } = feed
  const misses = feed.bucket.entries.length
  const counts = {
    bucket: misses === 0 ? undefined : grouped(misses) + (misses < MOST_ENTRIES ? '' : '+'),
    pairs: health && grouped(health.pairs),
  }
  const View = COMPONENTS[place.view]

  function content(): VNode {
    if (connection === 'locked') {
      const onToken = (token: string): void => setCredentials({ token: remembered('sessionStorage', 'token', token) })
      return <TokenPrompt wasRefused={credentials.token !== ''} onToken={onToken} />
    }
    if (!hasEnded) return <View key={place.sandbox} feed={feed} place={place} />
    return (
      <Empty title="This sandbox has ended">
        <p>It begins again with its next request.</p>
      </Empty>
    )
  }

  return (
    <>
      <header class="top">
        <h1>
          <img src={`${MOUNT_PATH}/_control/dashboard/icon.svg`} alt="" />
          mockctl
        </h1>
        <Tabs place={place} counts={counts} />
        <SandboxSwitch sandboxes={sandboxes} place={place} />
        <span class={`connection ${connection}`}>{CONNECTION_WORDS[connection]}</span>
        <ThemeSwitch />
      </header>
      {connection === 'offline' && (
        <div class="banner" role="alert">
          <strong>Disconnected.</strong> {feed.failure}. What you see may be out of date; the page reconnects by itself.
        </div>
      )}
      {health && <Problems health={health} />}
      <main class={connection === 'offline' ? 'stale' : undefined}>{content()}</main>
      {connection === 'live' && !hasEnded && <Overrides feed={feed} />}
      <Toast />
    </>
  )
}
