//! The settings for tokens that have structures.

use super::apply::path_or_none;
use super::mapping::{self, Patterns};
use super::settings::Settings;
use super::{Files, tagger};
use crate::program::{Duty, Program, Tokens};
use crate::signature::Sort;
use crate::source::{Diagnostic, closest};

pub(super) fn read(program: &Program, settings: &Settings, patterns: &Patterns, files: &mut Files) -> Option<Tokens> {
    let (signature, phrases) = (&program.signature, &program.phrases);
    if !settings.is_on("token-mapping") {
        let idle = phrases.instances(Duty::TokenMapping).chain(phrases.instances(Duty::Generic)).next();
        let warning = Diagnostic::warning("this and its like are not used without `token-mapping := enabled.`");
        files.diagnostics.extend(idle.map(|call| warning.at(call.span)));
        return None;
    }
    let (switch, ty) = (settings.all("token-mapping")[0].span, settings.name_or("token-type", "token"));
    let Some(sort) = signature.named(&ty).map(Sort::Type) else {
        let error = Diagnostic::error(format!("there is no type `{ty}` for tokens"));
        let place = settings.all("token-type").first().map_or(switch, |name| name.span);
        files.diagnostics.push(error.at(place).suggest(closest(&ty, signature.hierarchy().names())));
        return None;
    };
    let keys = ["form", "from", "to", "id", "postags", "posprobs"].map(|part| format!("token-{part}-path"));
    let [form, from, to, id, tags, probabilities] = keys.map(|key| path_or_none(signature, settings, &key, files));
    let [list, last] =
        ["lexicon-tokens-path", "lexicon-last-token-path"].map(|key| path_or_none(signature, settings, key, files));
    if form.is_empty() {
        files.diagnostics.push(Diagnostic::error("token mapping needs a `token-form-path`").at(switch));
        return None;
    }
    let lists = settings.lists();
    let ends = signature.feature(&lists.list).zip(signature.feature(&lists.last));
    let id = Some(id).filter(|path| !path.is_empty()).zip(ends.map(Into::into));
    let (rules, tagger) =
        (mapping::rules(program, Duty::TokenMapping, (settings, patterns), files), tagger::read(settings, files));
    Some(Tokens { sort, form, from, to, id, tags, probabilities, list, last, rules, tagger })
}
