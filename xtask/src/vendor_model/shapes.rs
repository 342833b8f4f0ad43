//! The vendor's operations and shapes, which are written in botocore's style.

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use super::exchanges::Exchange;

pub(super) struct Model {
    zia: Value,
    identity: Value,
}

impl Model {
    pub(super) fn load(folder: &Path) -> Result<Self> {
        let read = |service: &str| {
            anyhow::Ok(std::fs::read_to_string(folder.join(service).join("v1/service-1.json"))?.parse()?)
        };
        Ok(Self { zia: read("zia")?, identity: read("zid")? })
    }

    /// Each way in which the request or its reply is not as the model says.
    pub(super) fn differences(&self, exchange: &Exchange) -> Vec<String> {
        let service = if exchange.is_identity { &self.identity } else { &self.zia };
        let mut check = Check { shapes: &service["shapes"], method: &exchange.method, found: Vec::new() };
        let route = exchange.template();
        match operation_for(service, &exchange.method, &route) {
            Some(operation) => {
                check.request(operation, exchange);
                check.reply(operation, operation_for(service, "GET", &format!("{route}/{{id}}")), exchange);
            }
            None => check.found.push("no such route".to_owned()),
        }
        check.found.iter().map(|difference| format!("{}: {difference}", exchange.route())).collect()
    }
}

fn operation_for<'a>(service: &'a Value, method: &str, route: &str) -> Option<&'a Value> {
    let is_its_route = |operation: &&Value| {
        let uri = operation["http"]["requestUri"].as_str().and_then(|uri| uri.split_once("/api/v1"));
        let parts = uri.map_or("", |(_, path)| path).split('/');
        let parts: Vec<_> = parts.map(|part| if part.ends_with('}') { "{id}" } else { part }).collect();
        operation["http"]["method"] == method && parts.join("/") == route
    };
    service["operations"].as_object()?.values().find(is_its_route)
}

struct Check<'a> {
    shapes: &'a Value,
    method: &'a str,
    found: Vec<String>,
}

fn name_of(reference: &Value) -> &str {
    reference["shape"].as_str().unwrap_or_default()
}

impl Check<'_> {
    fn request(&mut self, operation: &Value, exchange: &Exchange) {
        let input = &self.shapes[name_of(&operation["input"])];
        for (name, value) in &exchange.query {
            let member = &input["members"][name];
            let fits = match name_of(member) {
                "integer" | "long" => value.parse::<i64>().is_ok(),
                "boolean" => value.parse::<bool>().is_ok(),
                _ => true,
            };
            if member["location"] != "querystring" {
                self.found.push(format!("no parameter {name}"));
            } else if !fits {
                self.found.push(format!("the parameter {name} is no {}", name_of(member)));
            }
        }
        match input["payload"].as_str() {
            Some(payload) => self.value("request", name_of(&input["members"][payload]), &exchange.body),
            None if exchange.body.as_object().is_some_and(|body| !body.is_empty()) => {
                self.found.push("the request has a body".to_owned());
            }
            None => {}
        }
    }

    /// `read_of_one` is the operation that reads a single record of the same collection.
    fn reply(&mut self, operation: &Value, read_of_one: Option<&Value>, exchange: &Exchange) {
        let is_empty =
            exchange.reply.is_null() || exchange.reply.as_object().is_some_and(serde_json::Map::is_empty);
        if is_empty || !(200..300).contains(&exchange.status) {
            return;
        }
        let output = name_of(&operation["output"]);
        let shape = &self.shapes[output];
        match (read_of_one, exchange.reply["records"].as_array()) {
            (Some(read_of_one), Some(records)) if shape["type"] == "list" => {
                self.found.push("reply is one page, and not a list of pages".to_owned());
                let mut page = exchange.reply.clone();
                page["records"] = Value::Array(Vec::new());
                self.value("reply", name_of(&shape["member"]), &page);
                for record in records {
                    self.value("reply.records", name_of(&read_of_one["output"]), record);
                }
            }
            _ => self.value("reply", output, &exchange.reply),
        }
    }

    fn value(&mut self, path: &str, shape_name: &str, value: &Value) {
        let shape = &self.shapes[shape_name];
        let kind = shape["type"].as_str().unwrap_or(shape_name);
        match (kind, value) {
            ("string", Value::String(_)) | ("boolean", Value::Bool(_)) => {}
            ("integer" | "long", Value::Number(number)) if number.is_i64() => {}
            ("list", Value::Array(items)) => {
                for item in items {
                    self.value(path, name_of(&shape["member"]), item);
                }
            }
            ("map", Value::Object(entries)) => {
                for entry in entries.values() {
                    self.value(path, name_of(&shape["value"]), entry);
                }
            }
            ("structure", Value::Object(fields)) => {
                for (key, field) in fields {
                    match name_of(&shape["members"][key]) {
                        "" => self.found.push(format!("{path} has the unknown key {key}")),
                        member => self.value(&format!("{path}.{key}"), member, field),
                    }
                }
                self.required_keys(path, shape, value);
            }
            _ => self.found.push(format!("{path} is no {kind}")),
        }
    }

    fn required_keys(&mut self, path: &str, shape: &Value, value: &Value) {
        let listed = |keys: &Value| keys.as_array().cloned().unwrap_or_default();
        let excused =
            if path.starts_with("request") { listed(&shape["exclude"][self.method]) } else { Vec::new() };
        for key in
            listed(&shape["required"]).iter().filter(|key| !excused.contains(key)).filter_map(Value::as_str)
        {
            if value.get(key).is_none() {
                self.found.push(format!("{path} lacks {key}"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn differences(target: &str, body: Value, reply: Value) -> Vec<String> {
        let zia = json!({
            "operations": { "Update": {
                "http": { "method": "PUT", "requestUri": "/zia/api/v1/things/{thingId}" },
                "input": { "shape": "Input" }, "output": { "shape": "Thing" },
            }},
            "shapes": {
                "Input": { "type": "structure", "payload": "body", "members": {
                    "body": { "shape": "Thing" }, "page": { "shape": "integer", "location": "querystring" },
                }},
                "Thing": { "type": "structure", "required": ["name"], "members": { "name": { "shape": "string" } } },
            },
        });
        let recorded = json!({
            "request": { "method": "PUT", "target": target, "json": body }, "response": { "status": 200, "json": reply },
        });
        Model { zia, identity: Value::Null }.differences(&Exchange::of(&recorded).unwrap())
    }

    #[test]
    fn a_misspelt_key_a_wrong_type_and_an_unknown_route_are_each_found() {
        let good = || json!({ "name": "a" });
        assert!(differences("/things/7?page=1", good(), good()).is_empty());
        assert_eq!(
            differences("/things/7?pgae=1", json!({ "nmae": "a" }), json!({ "name": 1 })),
            [
                "PUT /things/{id}: no parameter pgae",
                "PUT /things/{id}: request has the unknown key nmae",
                "PUT /things/{id}: request lacks name",
                "PUT /things/{id}: reply.name is no string",
            ]
        );
        assert_eq!(differences("/thing/7", good(), good()), ["PUT /thing/{id}: no such route"]);
    }
}
