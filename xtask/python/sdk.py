"""Drives a simulated tenant through Zscaler's Python SDK.

The one argument is a JSON list of [step, arguments]. The output is a JSON list of their results.
"""

import itertools
import json
import os
import sys
from collections.abc import Callable
from typing import Any

from zscaler.oneapi_client import LegacyZIAClient

PAGE_SIZE = 1000


def checked(outcome: tuple[Any, Any, Any]) -> Any:
    """The SDK returns its errors instead of raising them."""
    result, _, error = outcome
    if error:
        raise RuntimeError(error)
    return result


def as_zia_shows(admin: Any) -> dict[str, Any]:
    return {
        "id": admin.id,
        "login": admin.login_name,
        "name": admin.user_name,
        "email": admin.email,
        "role": admin.role.name,
        "scope_type": admin.admin_scope_type and admin.admin_scope_type.lower().replace("_", "-"),
        "scope": admin.admin_scope_type and sorted(it.name for it in admin.admin_scope_scope_entities),
        "disabled": admin.disabled,
        "password_login": admin.is_password_login_allowed,
        "comments": admin.comments or "",
    }


class Steps:
    def __init__(self, zia: Any) -> None:
        self.zia = zia
        self.ids: dict[str, int] = {}

    def accounts(self) -> list[dict[str, Any]]:
        found: list[Any] = []
        for page in itertools.count(1):
            query = {"include_auditor_users": True, "page": page, "page_size": PAGE_SIZE}
            rows = checked(self.zia.admin_users.list_admin_users(query))
            found += rows
            if len(rows) < PAGE_SIZE:
                break
        self.ids = {admin.login_name: admin.id for admin in found}
        return [as_zia_shows(admin) for admin in found]

    def get(self, login: str) -> dict[str, Any]:
        return as_zia_shows(checked(self.zia.admin_users.get_admin_user(self.ids[login])))

    def get_all(self) -> list[dict[str, Any]]:
        return [self.get(login) for login in self.ids]

    def roles(self) -> list[str]:
        return [role.name for role in checked(self.zia.admin_roles.list_roles())]

    def user(self, name: str) -> dict[str, Any]:
        (user,) = checked(self.zia.user_management.list_users({"name": name}))
        return {"admin": bool(user.admin_user), "groups": [group.name for group in user.groups]}

    def create(self, login: str, name: str, **fields: Any) -> None:
        admin = checked(self.zia.admin_users.add_admin_user(name, login, login, "Sample-Passw0rd!", **fields))
        self.ids[login] = admin.id

    def update(self, login: str, **fields: Any) -> None:
        """A PUT replaces the record, so it is read first, as zia does."""
        old = checked(self.zia.admin_users.get_admin_user(self.ids[login]))
        kept = {
            "login_name": login,
            "user_name": old.user_name,
            "email": old.email,
            "role_id": old.role.id,
            "admin_scope_type": old.admin_scope_type,
            "admin_scope_scope_entities": [{"id": it.id} for it in old.admin_scope_scope_entities],
            "is_password_login_allowed": old.is_password_login_allowed,
        }
        checked(self.zia.admin_users.update_admin_user(old.id, **(kept | fields)))

    def convert(self, login: str, groups: list[int]) -> None:
        checked(self.zia.admin_users.convert_to_user(self.ids[login], groups=groups))

    def delete(self, login: str) -> None:
        checked(self.zia.admin_users.delete_admin_user(self.ids[login]))

    def activate(self) -> None:
        checked(self.zia.activate.activate())


def main() -> None:
    # Without this variable the SDK would call the real cloud.
    if not os.environ.get("ZIA_OVERRIDE_URL", "").startswith("http://127.0.0.1:"):
        sys.exit("ZIA_OVERRIDE_URL must name a simulated tenant on loopback")
    config = {key: os.environ[f"ZIA_{key.upper()}"] for key in ("username", "password", "api_key", "cloud")}
    with LegacyZIAClient(config) as client:
        steps = Steps(client.zia)
        results = []
        for name, arguments in json.loads(sys.argv[1]):
            step: Callable[..., object] = getattr(steps, name)
            results.append(step(**arguments))
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
