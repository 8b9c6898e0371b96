import type { Place } from '../hooks/use-place.js'
import type { Feed } from '../live/feed.js'

export interface ViewProps {
  feed: Feed
  place: Place
}
