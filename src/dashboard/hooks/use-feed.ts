import { useEffect, useMemo, useReducer } from 'preact/hooks'
import { controlApi } from '../live/control-api.js'
import { Feed } from '../live/feed.js'

/** Follows a sandbox, and draws the component again when its traffic or its connection changes. */
export function useFeed(sandbox: string, credentials: { token: string }): Feed {
  const feed = useMemo(() => new Feed(controlApi(sandbox, credentials.token)), [sandbox, credentials])
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  useEffect(() => {
    let following = new AbortController()
    // A browser opens six connections to a host, so tabs in the background must not hold on to one each.
    const followIfVisible = (): void => {
      following.abort()
      following = new AbortController()
      if (!document.hidden) void feed.follow(following.signal)
    }
    const unsubscribe = feed.on(['connection', 'entries'], () => redraw())
    document.addEventListener('visibilitychange', followIfVisible)
    followIfVisible()
    return () => {
      document.removeEventListener('visibilitychange', followIfVisible)
      unsubscribe()
      following.abort()
    }
  }, [feed])
  return feed
}
