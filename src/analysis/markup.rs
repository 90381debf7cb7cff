//! Users' texts, made fit for a terminal, a page or a picture.

/// With no character that would steer a terminal, or that XML forbids.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{FFFD}")
}

pub fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
