//! Rewrites the marked sections of a Markdown page and leaves its prose alone.

use anyhow::Context;

fn begin(name: &str) -> String {
    format!("<!-- begin {name} -->")
}

pub fn has_section(page: &str, name: &str) -> bool {
    page.contains(&begin(name))
}

/// Replaces what stands between `<!-- begin NAME -->` and `<!-- end NAME -->`.
pub fn replace(page: &str, name: &str, content: &str) -> anyhow::Result<String> {
    let (begin, end) = (begin(name), format!("<!-- end {name} -->"));
    let missing = |marker: &str| format!("the marker {marker} is missing");
    let (before, rest) = page.split_once(&begin).with_context(|| missing(&begin))?;
    let (_, after) = rest.split_once(&end).with_context(|| missing(&end))?;
    let content = content.trim_end();
    Ok(format!("{before}{begin}\n\n{content}\n\n{end}{after}"))
}

#[cfg(test)]
mod tests {
    use super::replace;

    #[test]
    fn only_the_named_section_changes() {
        let page = "a <!-- begin x -->old<!-- end x --> b";
        let once = replace(page, "x", "new\n").unwrap();
        assert_eq!(once, "a <!-- begin x -->\n\nnew\n\n<!-- end x --> b");
        assert_eq!(replace(&once, "x", "new").unwrap(), once);
    }

    #[test]
    fn markers_out_of_order_are_refused() {
        let error = replace("<!-- end x --><!-- begin x -->", "x", "").unwrap_err();
        assert_eq!(error.to_string(), "the marker <!-- end x --> is missing");
    }
}
