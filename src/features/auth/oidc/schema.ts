import { z } from 'zod'
import { anyMap, oneOrMany, section } from '../../../value/schema.js'

const texts = oneOrMany(z.string())

const client = section({
  secret: z.string().describe('What the client must give at the token endpoint. Without one it is public.'),
  redirect_uris: texts.describe('Where it may be sent after login and logout; anywhere unless given.'),
  claims: anyMap.describe('Further claims of the tokens that it gets for itself, by client_credentials.'),
})

export const oidcSchema = section({
  users: z.string().describe('The dotted path of the list of users.'),
  key: z.string().describe("The field that is a user's sub: sub, id, username or email unless given."),
  except: texts.describe('Fields of a user that are no claims, besides passwords and secrets.'),
  claims: anyMap.describe('Further claims. Their templates see the user.'),
  clients: z.record(z.string(), client).describe('The clients, by id; any unless given.'),
  expires: z
    .union([z.number(), z.string()])
    .describe('How long access and ID tokens are valid, in seconds or as in 15m; 1h unless given.'),
  issuer: z.string().describe("The iss of tokens; the mount's URL unless given."),
  audience: texts.describe("The aud of access tokens; the client's id unless given."),
}).describe('Mounts an OpenID Connect provider.')

export type OidcDefinition = z.output<typeof oidcSchema>
