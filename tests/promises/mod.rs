//! Never grant more than was asked, never lock the operator out, and tell the truth.

mod access;
mod approval;
mod credentials;
mod identity;
mod jobs;
mod leavers;
mod outputs;
mod real_service;
mod steps;
mod unknowns;

const ALICE: &str = "alice.sample@example.com";
const BREAK_GLASS: &str = "breakglass@example.com";
const CAROL: &str = "carol.sample@example.com";
const DEFAULT_ADMIN: &str = "admin@1234567.zscalerthree.net";
const DEMO_ADMIN: &str = "demo.admin@example.com";
const ERIN: &str = "erin.sample@example.com";
const GRACE: &str = "grace.sample@example.com";
const HELPDESK: &str = "helpdesk@example.com";
const PASSWORD: &str = "Another-Passw0rd!\n";
