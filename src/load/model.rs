//! A loaded model.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::input;
use super::options::LoadOptions;
use super::source::{Source, read_text};
use crate::algebra::{Ema, State};
use crate::engine::limits::{Budget, Limit};
use crate::engine::reference::{Evaluator, initial_state};
use crate::error::Error;
use crate::family::registry::{Native, Theorem, classify};
use crate::family::shape::{Class, Shape, fixed_start};
use crate::format::contract::Content;
use crate::lang::ron::Text;
use crate::lang::spelling::show;
use crate::lang::{read_term, write_ema};

/// An Evolving MultiAlgebra with its input, from a file in any format that this crate reads.
///
/// It is immutable and cheap to clone. It displays as an `Ema(...)` file.
#[derive(Clone)]
pub struct Model {
    pub(crate) ema: Ema,
    /// The machine that the file described, if it was no `Ema(...)`.
    pub(crate) native: Option<Native>,
    /// For a grammar with a start symbol, the input: it is the word to derive.
    pub(crate) target: Option<String>,
    pub(crate) source: Arc<Source>,
    options: LoadOptions,
    warnings: Vec<String>,
    /// Inputs never change a model's class, so models that differ in them alone share this.
    member: Arc<OnceLock<Result<Member, String>>>,
}

/// A model's place in its class.
pub struct Member {
    pub theorem: &'static Theorem,
    pub shape: Shape,
    /// The model with its `seq`s and named rules written out.
    plain: Ema,
}

impl Model {
    /// Reads a model from text, whose content tells its format.
    ///
    /// ```
    /// let beaver = multialgebra::Model::parse("1RB1LB_1LA1RZ")?;
    /// assert_eq!(beaver.class(), Some(multialgebra::Class::WindowTm));
    /// # Ok::<(), multialgebra::Error>(())
    /// ```
    pub fn parse(text: &str) -> Result<Model, Error> {
        Model::read("model", text.as_bytes(), &LoadOptions::default())
    }

    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, Error> {
        let name = path.as_ref().display().to_string();
        let file = std::fs::File::open(&path).map_err(|error| Error::io("read", &name, &error))?;
        Model::read(&name, file, options)
    }

    /// Reads a model from bytes. Messages call them `name`, and its extension may settle the format.
    pub fn read(
        name: &str,
        reader: impl std::io::Read,
        options: &LoadOptions,
    ) -> Result<Model, Error> {
        let decoded = read_text(name, reader, options.encoding.as_deref())?;
        Model::from_source(Source::new(name, decoded, options)?.into(), options.clone())
    }

    pub(crate) fn from_source(source: Arc<Source>, options: LoadOptions) -> Result<Model, Error> {
        let reading = source.read(&options)?;
        let (ema, native) = match reading.content {
            Content::Machine(native) => (native.to_ema(), Some(native)),
            Content::Ema(ema) => (*ema, None),
        };
        let noted =
            reading.warnings.into_iter().take(20).map(|warning| source.error(warning).to_string());
        let warnings = source.warnings.iter().cloned().chain(noted).collect();
        let mut model = Model {
            ema,
            native,
            target: None,
            source,
            options: options.clone(),
            warnings,
            member: Arc::default(),
        };
        model.give(&options.inputs, &options.settings)?;
        Ok(model)
    }

    /// A model that was made, and not read.
    pub(crate) fn from_ema(ema: Ema, native: Option<Native>) -> Model {
        let source = Source {
            name: ema.name.clone(),
            text: String::new(),
            format: None,
            warnings: Vec::new(),
        };
        let (options, warnings, member) = Default::default();
        Model { ema, native, target: None, source: source.into(), options, warnings, member }
    }

    /// The same model with another input: one text for each tape, a word, or a RAM's numbers.
    pub fn with_input<S: AsRef<str>>(&self, texts: &[S]) -> Result<Model, Error> {
        let inputs: Vec<String> = texts.iter().map(|text| text.as_ref().to_owned()).collect();
        let mut model = Model {
            options: LoadOptions { inputs: inputs.clone(), ..self.options.clone() },
            ..self.clone()
        };
        // Another tool's format has its own conventions for input, and may leave its alphabet open.
        if self.source.format.is_some() && !self.derives() {
            return Model::from_source(model.source, model.options);
        }
        model.give(&inputs, &[])?;
        Ok(model)
    }

    /// The same model with a value for one input symbol, written `a=12` or `A=[3, -2]`.
    pub fn with_setting(&self, setting: &str) -> Result<Model, Error> {
        let mut model = self.clone();
        model.options.settings.push(setting.to_owned());
        model.give(&[], &[setting.to_owned()])?;
        Ok(model)
    }

    fn give(&mut self, inputs: &[String], settings: &[String]) -> Result<(), Error> {
        let shape =
            (!inputs.is_empty() || !settings.is_empty()).then(|| self.shape().cloned()).flatten();
        settings.iter().try_for_each(|setting| input::set(&mut self.ema.signature, setting))?;
        match inputs {
            [] => {}
            [word] if self.derives() => self.target = Some(word.clone()),
            _ if self.source.format.is_some() && self.class() != Some(Class::Grammar) => {}
            _ => input::give(&mut self.ema.signature, shape.as_ref(), inputs)?,
        }
        // A setting may put an undefined letter on a tape, which no Turing machine has.
        if let Some(shape) = shape.filter(|_| !settings.is_empty())
            && !shape.tapes.is_empty()
        {
            self.member = Arc::default();
        }
        Ok(())
    }

    /// The inputs and the settings that it was given.
    pub(crate) fn given(&self) -> (&[String], &[String]) {
        (&self.options.inputs, &self.options.settings)
    }

    /// The value of a term in a state, as results show it.
    pub(crate) fn evaluate(&self, state: &State, text: &str) -> Result<String, Error> {
        let signature = &self.ema.signature;
        let term = read_term(signature, &[], &Text::new(text), None)
            .map_err(|mistake| mistake.in_source("term", text))?;
        let value = Evaluator::new(signature, &Budget::default())
            .evaluate(state, &term, &[])
            .map_err(|limit| Error::undecided(limit.to_string()))?;
        Ok(show(&signature.sorts, term.sort(), &value))
    }

    /// Whether this is a grammar with a start word.
    pub(crate) fn derives(&self) -> bool {
        self.ema.traits().asks
            && self
                .shape()
                .and_then(|shape| shape.word)
                .is_some_and(|word| fixed_start(&self.ema, word).is_some())
    }

    /// The name that the file gives it, which may be empty.
    pub fn name(&self) -> &str {
        &self.ema.name
    }

    /// What the reader had to assume, or would not copy from the file's own tool.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The class that its signature puts it in, if any.
    pub fn class(&self) -> Option<Class> {
        self.shape().map(|shape| shape.class)
    }

    pub(crate) fn shape(&self) -> Option<&Shape> {
        self.member().ok().map(|member| &member.shape)
    }

    /// Its place in its class, or what keeps it out of the nearest one.
    pub(crate) fn member(&self) -> Result<&Member, &str> {
        let find = || {
            let (theorem, shape, plain) = classify(&self.ema)?;
            Ok(Member { theorem, shape, plain })
        };
        self.member.get_or_init(find).as_ref().map_err(String::as_str)
    }

    /// [`Model::member`], for work that needs a family.
    pub(crate) fn family(&self) -> Result<&Member, Error> {
        self.member().map_err(|why| {
            Error::new(format!("{}: the model is in no class: {why}", self.source.name))
        })
    }

    /// The model that its family's theorem applies to.
    pub(crate) fn plain(&self) -> Ema {
        let mut plain = self.member().map_or(&self.ema, |member| &member.plain).clone();
        plain.signature = self.ema.signature.clone();
        plain
    }

    /// The machine that is read off its functional.
    pub(crate) fn machine(&self, budget: &Budget) -> Result<Native, Error> {
        let member = self.family()?;
        (member.theorem.from_ema)(&self.plain(), &member.shape, budget)
    }

    pub(crate) fn start(&self, budget: &Budget) -> Result<State, Limit> {
        initial_state(&self.ema.signature, budget)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&write_ema(&self.ema))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("name", &self.name())
            .field("class", &self.class())
            .finish_non_exhaustive()
    }
}
