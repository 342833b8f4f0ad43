admins:
- login: admin@1234567.zscalerthree.net
  name: DEFAULT ADMIN
  email: admin@1234567.zscalerthree.net
  kind: admin
  role: Super Admin
  scope_type: organization
  disabled: false
  password_login: false
  exec_app: false
- login: alice.sample@example.com
  name: Alice Sample
  email: alice.sample@example.com
  kind: admin
  role: Security Admin
  scope_type: organization
  disabled: false
  password_login: false
  exec_app: false
- login: bob.sample@example.com
  name: Bob Sample
  email: bob.sample@example.com
  kind: admin
  role: Help Desk
  scope_type: department
  scope:
  - Sales
  - Support
  disabled: false
  password_login: true
  exec_app: false
  comments: Moved
- login: breakglass@example.com
  name: Break Glass
  email: breakglass@example.com
  kind: admin
  role: Super Admin
  scope_type: organization
  disabled: false
  password_login: true
  exec_app: false
  comments: For outages of single sign-on
- login: carol.sample@example.com
  name: Carol Sample
  email: carol.sample@example.com
  kind: admin
  role: Security Admin
  scope_type: location-group
  scope:
  - Europe
  disabled: false
  password_login: false
  exec_app: false
- login: demo.admin@example.com
  name: Demo Admin
  email: demo.admin@example.com
  kind: admin
  role: Super Admin
  scope_type: organization
  disabled: false
  password_login: false
  exec_app: false
- login: erin.sample@example.com
  name: Erin Sample
  email: erin.sample@example.com
  kind: admin
  role: Executive Insights App
  scope_type: organization
  disabled: false
  password_login: false
  exec_app: true
- login: frank.sample@example.com
  name: Frank Sample
  email: frank.sample@example.com
  kind: admin
  role: Read Only
  scope_type: organization
  disabled: true
  password_login: false
  exec_app: false
  comments: On leave
- login: grace.sample@example.com
  name: Grace Sample
  email: grace.sample@example.com
  kind: admin
  role: Help Desk
  scope_type: department
  scope:
  - Sales
  disabled: false
  password_login: false
  exec_app: false
- login: privacy.auditor@example.com
  name: Privacy Auditor
  kind: auditor
  disabled: false
  password_login: true
- login: sdwan.client@example.com
  name: SD-WAN Client
  email: sdwan.client@example.com
  kind: partner
  role: SD-WAN Partner
  scope_type: organization
  disabled: false
  password_login: true
  exec_app: false
members:
- file: members-helpdesk.txt
  role: Help Desk
- file: members-readers.json
  role: Read Only
- file: members-sales.csv
  role: Help Desk
  scope_type: department
  scope:
  - Sales
  login_column: Account
roles:
- name: Auditor
  kind: auditor
  rank: 7
- name: Automation API
  kind: api
  type: PUBLIC_API
  rank: 7
  permissions:
    ADMINISTRATOR_MANAGEMENT: READ_WRITE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: READ_ONLY
    AUTHENTICATION_SETTINGS: NONE
    FIREWALL_CONTROL: NONE
    INLINE_DLP: NONE
    LOCATIONS: NONE
    ROLE_MANAGEMENT: READ_WRITE
    SD_WAN: NONE
    SSL_POLICY: NONE
    URL_FILTERING_CONTROL: NONE
    USER_MANAGEMENT: READ_WRITE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Executive Insights App
  kind: admin
  rank: 7
- name: Help Desk
  kind: admin
  type: ORG_ADMIN
  rank: 6
  permissions:
    ADMINISTRATOR_MANAGEMENT: NONE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: NONE
    AUTHENTICATION_SETTINGS: NONE
    FIREWALL_CONTROL: NONE
    INLINE_DLP: NONE
    LOCATIONS: READ_ONLY
    ROLE_MANAGEMENT: NONE
    SD_WAN: NONE
    SSL_POLICY: NONE
    URL_FILTERING_CONTROL: READ_ONLY
    USER_MANAGEMENT: READ_WRITE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Network Operations
  kind: admin
  type: ORG_ADMIN
  rank: 4
  permissions:
    ADMINISTRATOR_MANAGEMENT: NONE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: READ_ONLY
    AUTHENTICATION_SETTINGS: NONE
    FIREWALL_CONTROL: READ_WRITE
    INLINE_DLP: NONE
    LOCATIONS: READ_WRITE
    ROLE_MANAGEMENT: NONE
    SD_WAN: READ_WRITE
    SSL_POLICY: READ_ONLY
    URL_FILTERING_CONTROL: READ_ONLY
    USER_MANAGEMENT: NONE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Proxy Migration
  kind: admin
  type: ORG_ADMIN
  rank: 3
  permissions:
    ADMINISTRATOR_MANAGEMENT: NONE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: NONE
    AUTHENTICATION_SETTINGS: READ_WRITE
    FIREWALL_CONTROL: READ_WRITE
    INLINE_DLP: NONE
    LOCATIONS: READ_WRITE
    ROLE_MANAGEMENT: NONE
    SD_WAN: NONE
    SSL_POLICY: READ_WRITE
    URL_FILTERING_CONTROL: READ_WRITE
    USER_MANAGEMENT: NONE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Read Only
  kind: admin
  type: ORG_ADMIN
  rank: 7
  permissions:
    ADMINISTRATOR_MANAGEMENT: NONE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: NONE
    AUTHENTICATION_SETTINGS: NONE
    FIREWALL_CONTROL: READ_ONLY
    INLINE_DLP: READ_ONLY
    LOCATIONS: READ_ONLY
    ROLE_MANAGEMENT: NONE
    SD_WAN: NONE
    SSL_POLICY: READ_ONLY
    URL_FILTERING_CONTROL: READ_ONLY
    USER_MANAGEMENT: READ_ONLY
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: SD-WAN Partner
  kind: partner
  type: SDWAN
  rank: 7
  permissions:
    ADMINISTRATOR_MANAGEMENT: NONE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: NONE
    AUTHENTICATION_SETTINGS: NONE
    FIREWALL_CONTROL: NONE
    INLINE_DLP: NONE
    LOCATIONS: READ_WRITE
    ROLE_MANAGEMENT: NONE
    SD_WAN: READ_WRITE
    SSL_POLICY: NONE
    URL_FILTERING_CONTROL: NONE
    USER_MANAGEMENT: NONE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Security Admin
  kind: admin
  type: EXEC_INSIGHT_AND_ORG_ADMIN
  rank: 2
  permissions:
    ADMINISTRATOR_MANAGEMENT: READ_WRITE
    APIKEY_MANAGEMENT: NONE
    AUDIT_LOGS: READ_ONLY
    AUTHENTICATION_SETTINGS: READ_ONLY
    FIREWALL_CONTROL: READ_WRITE
    INLINE_DLP: READ_WRITE
    LOCATIONS: READ_ONLY
    ROLE_MANAGEMENT: READ_WRITE
    SD_WAN: NONE
    SSL_POLICY: READ_WRITE
    URL_FILTERING_CONTROL: READ_WRITE
    USER_MANAGEMENT: READ_WRITE
  settings:
    logsLimit: UNRESTRICTED
    reportTimeDuration: -1
- name: Super Admin
  kind: admin
  rank: 0
