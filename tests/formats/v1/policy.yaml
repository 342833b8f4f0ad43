version: 1
break_glass: [breakglass@example.com]
domains: [example.com]
min_super_admins: 2
max_super_admins: 8
dormant_days: 90
max_password_age_days: 180
shared_logins: [helpdesk, noc]
waivers:
  - check: shared-login
    login: helpdesk@example.com
    reason: Until the shift tool supports single sign-on
    until: 2099-03-31
