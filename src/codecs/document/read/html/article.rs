//! Finding a page's main content, and taking the rest of the page away.
//!
//! The article is where the prose is: text in long runs that are not links. The search goes down
//! from the root for as long as one child holds nearly all of it.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use markup5ever_rcdom::{Handle, Node, NodeData};

use super::dom::{self, attribute, has_attribute, has_class, tag};
use super::{blocks, idioms};
use crate::base::context::Context;

/// A shorter run of text, in bytes, is a label or a menu's entry.
const SHORTEST_PROSE: usize = 50;
/// A child that has this share of its parent's prose stands for the parent.
const DOMINANT_SHARE: f64 = 0.8;
/// What the page itself marks as its content needs only this share.
const LANDMARK_SHARE: f64 = 0.3;
/// A box that is more link than this is there for getting around.
const NAVIGATION_SHARE: f64 = 0.4;

/// A site's furniture: what stands around its articles, by tag, by ARIA role and by class.
const FURNITURE_TAGS: [&str; 5] = ["button", "dialog", "nav", "search", "select"];
const FURNITURE_ROLES: [&str; 8] = [
    "alertdialog",
    "banner",
    "complementary",
    "contentinfo",
    "dialog",
    "menu",
    "navigation",
    "search",
];
const FURNITURE_WORDS: [&str; 30] = [
    "ad",
    "ads",
    "advert",
    "advertisement",
    "breadcrumb",
    "breadcrumbs",
    "catlinks",
    "consent",
    "cookie",
    "cookies",
    "editsection",
    "modal",
    "nav",
    "navbar",
    "navbox",
    "navigation",
    "newsletter",
    "noprint",
    "pager",
    "pagination",
    "popup",
    "promo",
    "related",
    "share",
    "sharing",
    "sidebar",
    "skip",
    "social",
    "subscribe",
    "toc",
];
/// Readers' comments are furniture however long they are.
const COMMENT_NAMES: [&str; 5] =
    ["comments", "comments-area", "comment-list", "commentlist", "disqus_thread"];
/// These may be the article's own: its byline, its notes, a box beside its text.
const MARGIN_TAGS: [&str; 3] = ["aside", "footer", "header"];

/// Leaves only the article in the tree, and tells the audit what went.
pub(super) fn isolate(context: &Context, root: &Handle) {
    let page = Page::measure(root);
    if page.amount(root).prose == 0 {
        context.note("the page has no running text to take as its article, so all of it is kept");
        return;
    }

    let article = page.article(root);
    let mut kept = vec![article.clone()];
    kept.extend(page.title_outside(root, &article));
    kept.extend(dom::descendants(root).filter(|node| has_class(node, "footnotes")));

    let mut pruner =
        Pruner { context, page: &page, ancestors: HashSet::new(), kept: HashSet::new() };
    for node in &kept {
        pruner.kept.insert(key(node));
        pruner.ancestors.extend(ancestors(node).map(|ancestor| key(&ancestor)));
    }
    pruner.prune(root, false);

    for node in dom::descendants(&article) {
        put_lead_first(&page, &node);
    }
}

/// An encyclopaedia's box of facts floats beside the first paragraph. In one column, that
/// paragraph comes first.
fn put_lead_first(page: &Page, parent: &Handle) {
    let mut children = parent.children.borrow_mut();
    let fact_box = children.iter().position(|child| has_class(child, "infobox"));
    let lead = children.iter().position(|child| tag(child) == "p" && page.amount(child).prose > 0);

    if let (Some(fact_box), Some(lead)) = (fact_box, lead)
        && fact_box < lead
    {
        children[fact_box..=lead].rotate_right(1);
    }
}

/// A node's identity.
type Key = *const Node;

fn key(node: &Handle) -> Key {
    Rc::as_ptr(node)
}

fn ancestors(node: &Handle) -> impl Iterator<Item = Handle> {
    std::iter::successors(dom::parent(node), dom::parent)
}

/// The text in and below an element, in bytes.
#[derive(Clone, Copy, Default)]
struct Amount {
    all: usize,
    linked: usize,
    prose: usize,
    /// Outside links, and not yet within a block.
    open_run: usize,
    has_landmark: bool,
}

#[derive(Default)]
struct Page {
    /// Of the elements that are shown and lie in no furniture.
    amounts: HashMap<Key, Amount>,
    furniture: HashSet<Key>,
    total_prose: usize,
}

impl Page {
    /// Whether a class is to be believed depends on how much of the page it covers, so a rough
    /// measure, which believes none, comes first.
    fn measure(root: &Handle) -> Self {
        let mut rough = Self::default();
        rough.total_prose = rough.add_up(root, None).prose;

        let mut page = Self::default();
        page.total_prose = page.add_up(root, Some(&rough)).prose;
        page
    }

    fn amount(&self, node: &Handle) -> Amount {
        self.amounts.get(&key(node)).copied().unwrap_or_default()
    }

    fn add_up(&mut self, node: &Handle, rough: Option<&Self>) -> Amount {
        if let NodeData::Text { contents } = &node.data {
            let length = contents.borrow().split_whitespace().map(|word| word.len() + 1).sum();
            return Amount { all: length, open_run: length, ..Amount::default() };
        }
        if idioms::is_hidden(node) {
            return Amount::default();
        }

        let is_class_believed = rough.is_some_and(|rough| !rough.may_hold_article(node));
        if is_surely_furniture(node) || (is_class_believed && has_furniture_class(node)) {
            self.furniture.insert(key(node));
            return Amount::default();
        }

        let mut sum = Amount { has_landmark: is_landmark(node), ..Amount::default() };
        for child in dom::children(node) {
            let own = self.add_up(&child, rough);
            sum.all += own.all;
            sum.linked += own.linked;
            sum.open_run += own.open_run;
            sum.has_landmark |= own.has_landmark;
            if !MARGIN_TAGS.contains(&tag(&child)) {
                sum.prose += own.prose;
            }
        }

        if tag(node) == "a" && attribute(node, "href").is_some() {
            sum = Amount { linked: sum.all, prose: 0, open_run: 0, ..sum };
        } else if ends_run(node) {
            let run = std::mem::take(&mut sum.open_run);
            sum.prose += if run >= SHORTEST_PROSE { run } else { 0 };
        }

        self.amounts.insert(key(node), sum);
        sum
    }

    /// A class such as `has-sidebar` may stand on what holds the article.
    fn may_hold_article(&self, node: &Handle) -> bool {
        let amount = self.amount(node);
        amount.has_landmark || amount.prose * 2 >= self.total_prose
    }

    fn is_furniture(&self, node: &Handle) -> bool {
        self.furniture.contains(&key(node))
    }

    fn article(&self, root: &Handle) -> Handle {
        let mut article = root.clone();
        while let Some(inner) = self.dominant_child(&article) {
            article = inner;
        }
        article
    }

    fn dominant_child(&self, parent: &Handle) -> Option<Handle> {
        // The page has said where its article begins, and its byline and lead are in there.
        if tag(parent) == "article" {
            return None;
        }

        let mut children = dom::children(parent);
        children.retain(|child| !self.is_furniture(child) && !MARGIN_TAGS.contains(&tag(child)));
        let child = children.iter().max_by_key(|child| self.amount(child).prose)?;
        let amount = self.amount(child);

        // Beside paragraphs, headings or its like, the child is one part of the article.
        let is_part = children.iter().any(|other| {
            let is_alike = tag(other) == tag(child) && matches!(tag(child), "article" | "section");
            let is_text = tag(other) == "p" && self.amount(other).prose > 0;
            key(other) != key(child) && (is_text || is_alike || is_subheading(other))
        });

        let is_marked = amount.has_landmark && !self.is_inside_landmark(parent);
        let share = if is_marked { LANDMARK_SHARE } else { DOMINANT_SHARE };
        let is_dominant = amount.prose as f64 >= self.amount(parent).prose as f64 * share;
        (is_dominant && !is_part && is_container(child)).then(|| child.clone())
    }

    fn is_inside_landmark(&self, node: &Handle) -> bool {
        is_landmark(node) || ancestors(node).any(|ancestor| is_landmark(&ancestor))
    }

    /// The last top heading before an article that has none of its own.
    fn title_outside(&self, root: &Handle, article: &Handle) -> Option<Handle> {
        let is_title = |node: &Handle| tag(node) == "h1" && self.amount(node).all > 0;
        if dom::descendants(article).any(|node| is_title(&node)) {
            return None;
        }

        dom::descendants(root).take_while(|node| key(node) != key(article)).filter(is_title).last()
    }

    /// For what lies inside the article.
    fn is_clutter(&self, node: &Handle) -> bool {
        let amount = self.amount(node);
        let is_mostly_links = amount.linked as f64 > amount.all as f64 * NAVIGATION_SHARE;

        let is_link_box = matches!(tag(node), "aside" | "footer") && is_mostly_links;
        let is_form = tag(node) == "form" && !self.may_hold_article(node);
        self.is_furniture(node) || is_link_box || is_form
    }
}

fn is_landmark(node: &Handle) -> bool {
    tag(node) == "main"
        || has_attribute(node, "role", "main")
        || has_attribute(node, "itemprop", "articleBody")
}

fn ends_run(node: &Handle) -> bool {
    blocks::is_block(tag(node)) || matches!(tag(node), "td" | "th")
}

fn is_subheading(node: &Handle) -> bool {
    idioms::heading_level(tag(node)).is_some_and(|level| level > 1)
}

/// Whether the element only groups, so that the article may be a part of it. A table that
/// arranges the page does, but for a list or a paragraph the article is around it.
fn is_container(node: &Handle) -> bool {
    !matches!(tag(node), "" | "p" | "pre" | "ul" | "ol" | "dl" | "blockquote" | "figure")
}

fn is_surely_furniture(node: &Handle) -> bool {
    let role = attribute(node, "role").unwrap_or_default();
    FURNITURE_TAGS.contains(&tag(node))
        || FURNITURE_ROLES.contains(&role.as_str())
        || is_comments(node)
}

/// An id counts only on a `<div>`: a manual's section may well be about comments.
fn is_comments(node: &Handle) -> bool {
    let id = attribute(node, "id").filter(|_| tag(node) == "div").unwrap_or_default();
    let is_box = blocks::is_block(tag(node));
    is_box && COMMENT_NAMES.iter().any(|name| id == *name || has_class(node, name))
}

fn has_furniture_class(node: &Handle) -> bool {
    let classes = attribute(node, "class").unwrap_or_default().to_lowercase();
    let mut words = classes.split(|character: char| !character.is_alphanumeric());

    // A heading that links back to the contents has a class such as `toc-backref`.
    let is_in_heading = tag(node) == "a"
        && dom::parent(node).is_some_and(|parent| idioms::heading_level(tag(&parent)).is_some());
    !is_in_heading && words.any(|word| FURNITURE_WORDS.contains(&word))
}

struct Pruner<'a> {
    context: &'a Context<'a>,
    page: &'a Page,
    /// These stay, but for the clutter inside them.
    kept: HashSet<Key>,
    /// These stay only to hold the kept ones.
    ancestors: HashSet<Key>,
}

impl Pruner<'_> {
    fn prune(&self, node: &Handle, is_inside_kept: bool) {
        let is_kept = is_inside_kept || self.kept.contains(&key(node));

        // Highlighted code has classes of its own.
        if is_kept && matches!(tag(node), "pre" | "code") {
            return;
        }

        for child in node.children.take() {
            let is_wanted =
                self.kept.contains(&key(&child)) || self.ancestors.contains(&key(&child));

            if is_wanted || (is_kept && !self.page.is_clutter(&child)) {
                self.prune(&child, is_kept);
                node.children.borrow_mut().push(child);
            } else {
                let mut text = String::new();
                push_shown_text(&child, &mut text);
                self.context.drop_text(text);
            }
        }
    }
}

fn push_shown_text(node: &Handle, text: &mut String) {
    if let NodeData::Text { contents } = &node.data {
        return text.push_str(&contents.borrow());
    }
    if idioms::is_hidden(node) {
        return;
    }

    let gap = if ends_run(node) || tag(node) == "br" { " " } else { "" };
    *text += gap;
    for child in dom::children(node) {
        push_shown_text(&child, text);
    }
    *text += gap;
}
