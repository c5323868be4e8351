//! In SVG a clipped group blends only with itself, so a highlight within one would hide its text.
//! Here a group that blends is moved out of the clips around it, and takes them in instead.

const END: &str = "</g>";

/// A group that has begun.
struct Group {
    tag: String,
    /// The tags of those around it that were ended before it, and begun again within it.
    taken_in: Vec<String>,
}

/// Each of `elements` is one tag.
pub(super) fn lifted(elements: Vec<String>) -> Vec<String> {
    let mut lifted = Vec::new();
    let mut open: Vec<Group> = Vec::new();

    for element in elements {
        if element == END {
            let taken_in = open.pop().map(|group| group.taken_in).unwrap_or_default();
            lifted.extend(vec![element; taken_in.len() + 1]);
            lifted.extend(taken_in);
        } else if element.starts_with("<g") && !element.ends_with("/>") {
            let blends = element.contains("mix-blend-mode");
            let clips = open.iter().rev().take_while(|group| blends && only_clips(&group.tag));
            let outermost = open.len() - clips.count();
            let taken_in = Vec::from_iter(open[outermost..].iter().map(|group| group.tag.clone()));

            lifted.extend(vec![END.to_owned(); taken_in.len()]);
            lifted.push(element.clone());
            lifted.extend(taken_in.clone());
            open.push(Group { tag: element, taken_in });
        } else {
            lifted.push(element);
        }
    }
    lifted
}

fn only_clips(tag: &str) -> bool {
    tag == "<g>" || tag.starts_with("<g clip-path=")
}
