use serde_json::Value;

/// The elements of a JSON list, or none.
pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// A JSON string, or an empty one.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Lays `overrides` over `base`, field by field. A null removes the field.
pub fn merge(base: &mut Value, overrides: Value) {
    match overrides {
        Value::Object(fields) => {
            if !base.is_object() {
                *base = Value::Object(Default::default());
            }
            fields
                .into_iter()
                .for_each(|(name, value)| merge(&mut base[name], value));
            base.as_object_mut()
                .into_iter()
                .for_each(|fields| fields.retain(|_, value| !value.is_null()));
        }
        value => *base = value,
    }
}
