/** EBU Tech 3258 numbers the languages of Europe up from 1, and the others down from 0x7f. */
const EUROPEAN_LANGUAGES =
  `Albanian Breton Catalan Croatian Welsh Czech Danish German English Spanish Esperanto Estonian Basque Faroese French
  Frisian Irish Gaelic Galician Icelandic Italian Sami Latin Latvian Luxembourgish Lithuanian Hungarian Maltese Dutch
  Norwegian Occitan Polish Portuguese Romanian Romansh Serbian Slovak Slovenian Finnish Swedish Turkish Flemish
  Walloon`.split(/\s+/);
const OTHER_LANGUAGES =
  `Amharic Arabic Armenian Assamese Azerbaijani Bambara Belarusian Bengali Bulgarian Burmese Chinese Chuvash Dari Fulani
  Georgian Greek Gujarati Guarani Hausa Hebrew Hindi Indonesian Japanese Kannada Kazakh Khmer Korean Lao Macedonian
  Malagasy Malay Moldavian Marathi Ndebele Nepali Oriya Papiamento Persian Punjabi Pashto Quechua Russian Ruthenian
  Serbo-Croatian Shona Sinhala Somali Sranan Swahili Tajik Tamil Tatar Telugu Thai Ukrainian Urdu Uzbek Vietnamese
  Zulu`.split(/\s+/);
const FIRST_GENRE = 2;
const GENRES =
  `Adult Contemporary, Alternative Rock, Children's Music, Classical, Contemporary Christian, Country, Dance,
  Easy Listening, Erotic, Folk, Gospel, Hip Hop, Jazz, Latin, Musical, New Age, Opera, Operetta, Pop, Rap, Reggae, Rock,
  Rhythm & Blues, Sound Effects, Soundtrack, Spoken Word, World Music`.split(/,\s+/);

/** The English name of a CD-Text language code; undefined for 0 and for codes that are not assigned. @public */
export function cdTextLanguageName(code: number): string | undefined {
  return EUROPEAN_LANGUAGES[code - 1] ?? OTHER_LANGUAGES[0x7f - code];
}

/** The name of a CD-Text genre code; undefined for "not used" and "not defined". @public */
export function cdTextGenreName(code: number): string | undefined {
  return GENRES[code - FIRST_GENRE];
}
