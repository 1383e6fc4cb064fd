//! Measures what the sanitizer would spend on a document, in a trial parse that keeps no tree.
//!
//! The sanitizer cannot be stopped, and HTML's recovery from errors can make its work quadratic:
//! an unclosed `<b>` is copied into every later paragraph. Only the same parser can tell.

use std::{borrow::Cow, cell::Cell, rc::Rc};

use html5ever::{
    Attribute, QualName, TokenizerResult, local_name, ns,
    tendril::StrTendril,
    tokenizer::{BufferQueue, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts},
    tree_builder::{
        ElementFlags, NodeOrText, QuirksMode, Tracer, TreeBuilder, TreeBuilderOpts, TreeSink,
    },
};

use super::{CancelCheck, MAX_HTML_BYTES, MAX_NODES};
use crate::model::Result;

/// The elements that are open or due to be reopened, and their attributes.
const MAX_OPEN: usize = 1024;
/// The parser may look through all that is open for each token, and each look is a step.
const MAX_STEPS: usize = 5_000_000;
/// Of one tag. Each is compared with those before it.
const MAX_ATTRIBUTES: usize = 256;
/// Of one tag or comment. It stands in for [`MAX_ATTRIBUTES`] until the tag has ended.
const MAX_WORDS: usize = 20_000;
const CHUNK_BYTES: usize = 1024;

/// Whether `html` is within every bound, if each of its addresses grows by `base_bytes`.
pub(super) fn is_bounded(html: &str, base_bytes: usize, cancel: CancelCheck<'_>) -> Result<bool> {
    let tally = Tally { base_bytes, bytes: html.len().into(), ..Tally::default() };
    let builder =
        TreeBuilder::new_for_fragment(tally, Element::div(), None, TreeBuilderOpts::default());
    // It would drop one at the start of every chunk, and so read another document.
    let options = TokenizerOpts { discard_bom: false, ..TokenizerOpts::default() };
    let (tokenizer, input) = (Tokenizer::new(Meter(builder), options), BufferQueue::default());
    let (tally, mut rest) = (&tokenizer.sink.0.sink, html);
    while !rest.is_empty() && tally.is_bounded() {
        cancel()?;
        let chunk;
        (chunk, rest) = rest.split_at(rest.floor_char_boundary(CHUNK_BYTES));
        add(&tally.words, count_words(chunk));
        input.push_back(chunk.into());
        while !matches!(tokenizer.feed(&input), TokenizerResult::Done) {}
    }
    tokenizer.end();
    Ok(tally.is_bounded())
}

/// The places where an attribute could begin.
fn count_words(html: &str) -> usize {
    let separates = |byte: u8| byte.is_ascii_whitespace() || b"/\"'".contains(&byte);
    let pairs = html.as_bytes().windows(2);
    pairs.filter(|pair| separates(pair[0]) && !pair[1].is_ascii_whitespace()).count()
}

fn add(counter: &Cell<usize>, amount: usize) {
    counter.set(counter.get().saturating_add(amount));
}

/// Counts each token's steps, and passes no more tokens on once a bound is passed.
struct Meter(TreeBuilder<Rc<Element>, Tally>);

impl TokenSink for Meter {
    type Handle = Rc<Element>;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<Rc<Element>> {
        let tally = &self.0.sink;
        if let Token::TagToken(tag) = &token {
            tally.attributes.set(tally.attributes.get().max(tag.attrs.len()));
        }
        if !tally.is_bounded() {
            return TokenSinkResult::Continue;
        }
        if !matches!(token, Token::ParseError(_)) {
            tally.words.set(0);
            tally.open.set(0);
            self.0.trace_handles(tally);
            add(&tally.steps, tally.open.get());
        }
        self.0.process_token(token, line)
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.0.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

/// As much of a node as steers the parser.
struct Element {
    name: QualName,
    attributes: Cell<usize>,
    is_integration_point: bool,
}

impl Element {
    /// What the sanitizer parses within. It also stands in for nodes that are not elements.
    fn div() -> Rc<Self> {
        let name = QualName::new(None, ns!(html), local_name!("div"));
        Rc::new(Self { name, attributes: Cell::new(0), is_integration_point: false })
    }
}

#[derive(Default)]
struct Tally {
    base_bytes: usize,
    /// The document, and the attributes of each element that is made of it.
    bytes: Cell<usize>,
    /// Elements, attributes, comments and errors, all of which the sanitizer keeps.
    nodes: Cell<usize>,
    steps: Cell<usize>,
    open: Cell<usize>,
    attributes: Cell<usize>,
    /// Since the last token.
    words: Cell<usize>,
}

impl Tally {
    fn is_bounded(&self) -> bool {
        self.bytes.get() <= MAX_HTML_BYTES
            && self.nodes.get() <= MAX_NODES
            && self.steps.get() <= MAX_STEPS
            && self.open.get() <= MAX_OPEN
            && self.attributes.get() <= MAX_ATTRIBUTES
            && self.words.get() <= MAX_WORDS
    }

    fn count(&self, attributes: &[Attribute]) {
        add(&self.nodes, 1 + attributes.len());
        for Attribute { name, value } in attributes {
            let addresses = match &*name.local {
                "cite" | "href" | "poster" | "src" => 1,
                "srcset" => value.split(',').count(),
                _ => 0,
            };
            add(&self.bytes, name.local.len() + value.len());
            add(&self.bytes, addresses.saturating_mul(self.base_bytes));
        }
    }
}

impl Tracer for Tally {
    type Handle = Rc<Element>;

    fn trace_handle(&self, element: &Rc<Element>) {
        add(&self.open, 1 + element.attributes.get());
    }
}

type Child = NodeOrText<Rc<Element>>;

impl TreeSink for Tally {
    type Handle = Rc<Element>;
    type Output = ();
    type ElemName<'a> = &'a QualName;

    fn create_element(
        &self,
        name: QualName,
        attributes: Vec<Attribute>,
        flags: ElementFlags,
    ) -> Rc<Element> {
        self.count(&attributes);
        let is_integration_point = flags.mathml_annotation_xml_integration_point;
        Rc::new(Element { name, attributes: attributes.len().into(), is_integration_point })
    }

    fn add_attrs_if_missing(&self, element: &Rc<Element>, attributes: Vec<Attribute>) {
        self.count(&attributes);
        add(&element.attributes, attributes.len());
    }

    fn create_comment(&self, _: StrTendril) -> Rc<Element> {
        add(&self.nodes, 1);
        Element::div()
    }

    fn create_pi(&self, _: StrTendril, data: StrTendril) -> Rc<Element> {
        self.create_comment(data)
    }

    fn parse_error(&self, _: Cow<'static, str>) {
        add(&self.nodes, 1);
    }

    fn get_document(&self) -> Rc<Element> {
        Element::div()
    }

    fn get_template_contents(&self, _: &Rc<Element>) -> Rc<Element> {
        Element::div()
    }

    fn elem_name<'a>(&'a self, element: &'a Rc<Element>) -> &'a QualName {
        &element.name
    }

    fn same_node(&self, one: &Rc<Element>, other: &Rc<Element>) -> bool {
        Rc::ptr_eq(one, other)
    }

    fn is_mathml_annotation_xml_integration_point(&self, element: &Rc<Element>) -> bool {
        element.is_integration_point
    }

    // The parser never reads the tree back, so none is built.
    fn append(&self, _: &Rc<Element>, _: Child) {}
    fn append_before_sibling(&self, _: &Rc<Element>, _: Child) {}
    fn append_based_on_parent_node(&self, _: &Rc<Element>, _: &Rc<Element>, _: Child) {}
    fn append_doctype_to_document(&self, _: StrTendril, _: StrTendril, _: StrTendril) {}
    fn remove_from_parent(&self, _: &Rc<Element>) {}
    fn reparent_children(&self, _: &Rc<Element>, _: &Rc<Element>) {}
    fn set_quirks_mode(&self, _: QuirksMode) {}
    fn finish(self) {}
}
