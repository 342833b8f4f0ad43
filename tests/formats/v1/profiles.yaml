version: 1
profiles:
  acme:
    client_id: sample-client
    client_secret: {env: ACME_SECRET}
    vanity_domain: acme
  branch:
    username: api@example.com
    password: {command: [pass, show, zia/branch]}
    api_key: {file: ~/secrets/branch.key}
    cloud: zscalerthree
  sample:
    demo_state: demo.json
