jwt: { scheme: Token }

let:
  me: "{{get resources.users request.jwt.sub}}"
  article: '{{find resources.articles "slug" request.params.slug}}'

collections:
  users:
    from: blog.users
    required: [username, email, password]
    unique: [username, email]
    defaults: { bio: null, image: null }
    relations: { followers: { many: follows, by: followed } }
    computed:
      following: '{{includes (map item.followers "follower") me.id}}'
      account: { username: "{{item.username}}", email: "{{item.email}}", bio: "{{item.bio}}", image: "{{item.image}}" }
    hide: [id, email, password, followers, account]
    errors: { unique: { status: 422 } }
  follows: {}
  articles:
    from: blog.articles
    required: [title, description, body]
    unique: slug
    readonly: [author, createdAt]
    defaults: { author: "{{me.id}}", createdAt: "{{now}}" }
    always: { slug: "{{slug item.title}}", tagList: "{{sort item.tagList}}", updatedAt: "{{now}}" }
    relations:
      author: { one: users }
      favorites: { many: favorites, by: article, cascade: true }
      comments: { many: comments, by: article, cascade: true }
    computed:
      favorited: '{{includes (map item.favorites "user.id") me.id}}'
      favoritesCount: "{{length item.favorites}}"
    hide: [id, favorites, comments]
    errors: { unique: { status: 422, json: { errors: { title: [is already taken] } } } }
  favorites:
    relations: { user: { one: users } }
  comments:
    from: blog.comments
    required: body
    readonly: [id, author]
    defaults: { author: "{{me.id}}", createdAt: "{{now}}", updatedAt: "{{now}}" }
    relations: { author: { one: users } }
    hide: article
