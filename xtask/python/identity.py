"""Drives a simulated ZIdentity through Zscaler's Python SDK.

The arguments are a step (add, remove, members or admins), a group's name, and for the first two a login.
The output is a JSON list: of the group's logins afterwards, or for admins of those with a role here.
"""

import json
import os
import sys
from typing import Any

from zscaler import ZscalerClient
from zscaler.oneapi_oauth_client import OAuth
from zscaler.request_executor import RequestExecutor

from sdk import checked

ORG_ID = "1234567"


def aim_at_loopback() -> None:
    """The SDK's OneAPI client has no setting for its addresses, and would call the real cloud."""
    url, token_url = os.environ.get("ZIA_OVERRIDE_URL", ""), os.environ.get("ZIA_TOKEN_URL", "")
    if not all(address.startswith("http://127.0.0.1:") for address in (url, token_url)):
        sys.exit("ZIA_OVERRIDE_URL and ZIA_TOKEN_URL must name a simulated tenant on loopback")
    for owner, method, address in (
        (RequestExecutor, "get_base_url", url),
        (OAuth, "_get_auth_url", token_url),
    ):
        if not hasattr(owner, method):
            sys.exit(f"the SDK no longer has {method}, so it cannot be kept on loopback")
        setattr(owner, method, lambda *_, address=address: address)


def members_of(zid: Any, group: Any) -> list[Any]:
    members = checked(zid.groups.list_group_users_details(group.id, {"limit": 1000}))
    return list(getattr(members, "records", members))


def admins_in(zid: Any, group: Any) -> list[dict[str, str]]:
    """Reads one member's entitlements after another."""
    found = []
    for member in members_of(zid, group):
        _, response, _ = outcome = zid.user_entitlement.get_admin_entitlement(member.id)
        checked(outcome)
        if any(it["service"]["orgId"] == ORG_ID for it in response.get_body()):
            found.append({"login": member.id})
    return found


def main() -> None:
    aim_at_loopback()
    step, name, *logins = sys.argv[1:]
    config = {
        "clientId": os.environ["ZSCALER_CLIENT_ID"],
        "clientSecret": os.environ["ZSCALER_CLIENT_SECRET"],
        "vanityDomain": os.environ["ZSCALER_VANITY_DOMAIN"],
    }
    zid: Any = ZscalerClient(config).zid
    (group,) = (it for it in checked(zid.groups.list_groups()).records if it.name == name)
    if step == "admins":
        json.dump(admins_in(zid, group), sys.stdout)
        return
    users = {user.id: user.login_name for user in checked(zid.users.list_users()).records}
    change = zid.groups.add_user_to_group if step == "add" else zid.groups.remove_user_from_group
    for user_id in (key for key, login in users.items() if login in logins):
        checked(change(group.id, user_id))
    json.dump(sorted(users[member.id] for member in members_of(zid, group)), sys.stdout)


if __name__ == "__main__":
    main()
