"""What abbreviations, units and symbols stand for. Keys are lower case and have no final dot."""


def word_list(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _table(text: str) -> dict[str, list[str]]:
    """From `key key=way|way; ...`."""
    entries = (entry.partition("=") for entry in text.replace("\n", ";").split(";"))
    return {key: ways.strip().split("|") for keys, _, ways in entries for key in keys.split()}


# These replace the typed form. One that is also said as it is written lists itself.
ABBREVIATIONS = _table("""
mr=mister; mrs=missus; ms=ms|m. s.; messrs=messrs; dr=doctor|drive; drs=doctors; st=saint|street
prof=professor|prof; jr jnr=junior; sr snr=senior; esq=esquire; mme=madame; mlle=mademoiselle
capt cpt=captain; lt lieut=lieutenant; sgt=sergeant; cpl=corporal; pvt=private; cmdr=commander; maj=major
adm=admiral; supt=superintendent; insp=inspector; fr=father; pres=president|pres; revd=reverend
gen=gen|general; col=colonel|col; rev=reverend|rev; gov=governor|gov; sen=senator|sen
mt=mount|mountain|m. t.; ft=fort|feet|featuring|f. t.; rd=road; ave=avenue|ave; blvd=boulevard; ln=lane
hwy=highway; sq=square; dept=department; govt=government; univ=university; assn=association
inc=inc|incorporated; ltd=limited|l. t. d.; corp=corp|corporation; co=co|company; bros=brothers|bros
etc=et cetera; vs=versus|v. s.; viz=namely|viz; cf=compare|c. f.; approx=approximately|approx
misc=miscellaneous; ok=okay|o. k.; aka=a. k. a.|also known as; asap=a. s. a. p.|asap; xmas=christmas|xmas
e.g eg=e. g.|for example; i.e ie=i. e.|that is; ph.d phd=p. h. d.; w/o=without; w/=with
c/o=care of; n/a=n. a.|not applicable; www=w. w. w.; aaa=triple a.|a. a. a.; ieee=i. triple e.
naacp=n. double a. c. p.|n. a. a. c. p.; ncaa=n. c. double a.|n. c. a. a.; sql=s. q. l.|sequel
jpeg jpg=j. peg; mpeg=m. peg; lb=pound|pounds; lbs=pounds; tbsp=tablespoon|tablespoons
tsp=teaspoon|teaspoons; mph=miles per hour|miles an hour|m. p. h.
feb=february; aug=august; sep sept=september|sept; oct=october; nov=november; dec=december; apr=april|a. p. r.
tue tues=tuesday; thu thur thurs=thursday; fri=friday
""")

# Ordinary words, or too short to trust, unless a number follows.
BEFORE_NUMBER = _table("""
no=number; nos=numbers; vol=volume; ch chap=chapter; fig=figure; p pg=page; pp=pages; sec=section
art=article; apt=apartment; ext=extension; rm=room; pt=part; ver=version; v=version|verse; eq=equation
op=opus; ep=episode; ca=circa; est=established; tel=telephone
""")

MONTHS = word_list("january february march april may june july august september october november december")
MONTH_NAMES = {form: month for month in MONTHS for form in (month, month[:3])} | {"sept": "september"}
WEEKDAYS = {"mon": "monday", "wed": "wednesday", "sat": "saturday", "sun": "sunday"}

# After a number: the singular and the plural, then any other way.
UNITS = _table("""
km=kilometer|kilometers|k.; m=meter|meters|million|minutes|miles; cm=centimeter|centimeters
mm=millimeter|millimeters; nm=nanometer|nanometers; microm=micrometer|micrometers|microns; mi=mile|miles
ft=foot|feet; in=inch|inches; yd yds=yard|yards; kg kgs=kilogram|kilograms|kilos|kilo; g=gram|grams
mg=milligram|milligrams; mcg microg=microgram|micrograms; lb lbs=pound|pounds; oz=ounce|ounces
l=liter|liters; ml=milliliter|milliliters|mils; gal=gallon|gallons; pt pts=point|points|pints
h hr hrs=hour|hours; min mins=minute|minutes; s sec secs=second|seconds; ms=millisecond|milliseconds
yr yrs=year|years; mo=month|months; wk wks=week|weeks; hz=hertz|hertz; khz=kilohertz|kilohertz
mhz=megahertz|megahertz; ghz=gigahertz|gigahertz; kb=kilobyte|kilobytes; mb=megabyte|megabytes|megs
gb=gigabyte|gigabytes|gigs|gig; tb=terabyte|terabytes; w=watt|watts; kw=kilowatt|kilowatts
mw=megawatt|megawatts; kwh=kilowatt hour|kilowatt hours; v=volt|volts; db=decibel|decibels
cal=calorie|calories; kcal=kilocalorie|kilocalories|calories; hp=horsepower|horsepower
km/h kph kmh=kilometer per hour|kilometers per hour|kilometers an hour; m/s=meter per second|meters per second
mpg=mile per gallon|miles per gallon; fps=frame per second|frames per second
mbps=megabit per second|megabits per second; k=thousand|thousand|grand; bn=billion|billion; p=penny|pence
x=times|times; usd=dollar|dollars|u. s. dollars; eur=euro|euros; gbp=pound|pounds; pct=percent|percent
""")

# Singular and plural of the unit, then of its hundredth, then slang.
CURRENCIES = _table("""
$=dollar|dollars|cent|cents|bucks; £=pound|pounds|penny|pence|quid; €=euro|euros|cent|cents
¥=yen|yen|sen|sen|yuan; ₹=rupee|rupees|paisa|paise; ₩=won|won|jeon|jeon; ₽=ruble|rubles|kopeck|kopecks
¢=cent|cents|cent|cents
""")
SCALES = _table("""
hundred=hundred; thousand=thousand; k=thousand|k.; million m mn mm mil=million; billion b bn=billion
trillion t tn=trillion; lakh=lakh; crore=crore
""")

SYMBOLS = _table("""
&=and; +=plus; @=at; %=percent|per cent; ×=times|by; ÷=divided by; ±=plus or minus; §=section
°=degrees|degree; °c=degrees celsius|degrees|degrees c.|degrees centigrade|degree celsius|celsius
°f=degrees fahrenheit|degrees|degrees f.|degree fahrenheit|fahrenheit
""") | {"=": ["equals", "is", "is equal to"]}

# Often said letter by letter, though the dictionary has them only as words.
INITIALISMS = word_list("ada ar dob epa eta faq gui ide ira iso led oled os roi sos ui url uv")
ELISIONS = word_list("bout cause em n round til tis twas")
NUMBERED_THINGS = word_list("act appendix bowl chapter phase psalm scene section volume war")
MONARCHS = word_list("""
alexander benedict catherine charles edward elizabeth francis frederick george gregory henry james
leo louis napoleon nicholas philip pius richard william
""")
