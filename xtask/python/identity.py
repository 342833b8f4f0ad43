"""Drives a simulated ZIdentity through Zscaler's Python SDK.

The arguments are a step (add, remove or members), a group's name and, but for members, a login.
The output is a JSON list of the logins in the group afterwards.
"""

import json
import os
import sys
from typing import Any

from sdk import checked
from zscaler import ZscalerClient
from zscaler.oneapi_oauth_client import OAuth
from zscaler.request_executor import RequestExecutor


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
    users = {user.id: user.login_name for user in checked(zid.users.list_users()).records}
    change = zid.groups.add_user_to_group if step == "add" else zid.groups.remove_user_from_group
    for user_id in (key for key, login in users.items() if login in logins):
        checked(change(group.id, user_id))
    members = checked(zid.groups.list_group_users_details(group.id))
    json.dump(sorted(users[member.id] for member in getattr(members, "records", members)), sys.stdout)


if __name__ == "__main__":
    main()
