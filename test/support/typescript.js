// Lets a test import() from src/. The others go without, because a loader adds half a second to a process.
import { register } from 'tsx/esm/api'

register()
