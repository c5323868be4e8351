
using namespace System.Management.Automation
using namespace System.Management.Automation.Language

Register-ArgumentCompleter -Native -CommandName 'convert' -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    $commandElements = $commandAst.CommandElements
    $before = $commandElements | Where-Object { $_.Extent.EndOffset -lt $cursorPosition } | Select-Object -Last 1
    if ("$before" -cin '-f', '--from', '-t', '--to', '--via') {
        return '3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd'.Split(' ') | Where-Object { $_ -like "$wordToComplete*" }
    }
    $command = @(
        'convert'
        for ($i = 1; $i -lt $commandElements.Count; $i++) {
            $element = $commandElements[$i]
            if ($element -isnot [StringConstantExpressionAst] -or
                $element.StringConstantType -ne [StringConstantType]::BareWord -or
                $element.Value.StartsWith('-') -or
                $element.Value -eq $wordToComplete) {
                break
        }
        $element.Value
    }) -join ';'

    $completions = @(switch ($command) {
        'convert' {
            [CompletionResult]::new('--handler', '--handler', [CompletionResultType]::ParameterName, 'Take a route that uses this handler')
            [CompletionResult]::new('-o', '-o', [CompletionResultType]::ParameterName, 'Write this file; %d or %03d in its name asks for every frame')
            [CompletionResult]::new('--output', '--output', [CompletionResultType]::ParameterName, 'Write this file; %d or %03d in its name asks for every frame')
            [CompletionResult]::new('-d', '-d', [CompletionResultType]::ParameterName, 'Write into this folder, mirroring the inputs'' tree; with no --to, each file keeps its format')
            [CompletionResult]::new('--out-dir', '--out-dir', [CompletionResultType]::ParameterName, 'Write into this folder, mirroring the inputs'' tree; with no --to, each file keeps its format')
            [CompletionResult]::new('--include', '--include', [CompletionResultType]::ParameterName, 'From folders, and archives that are unpacked, take only files that match; repeatable')
            [CompletionResult]::new('--exclude', '--exclude', [CompletionResultType]::ParameterName, 'From folders, and archives that are unpacked, leave out what matches; repeatable')
            [CompletionResult]::new('--files-from', '--files-from', [CompletionResultType]::ParameterName, 'Read the inputs'' names from this file, or "-" for stdin, one per line')
            [CompletionResult]::new('-j', '-j', [CompletionResultType]::ParameterName, 'Threads for all jobs together [default: one per core]')
            [CompletionResult]::new('--jobs', '--jobs', [CompletionResultType]::ParameterName, 'Threads for all jobs together [default: one per core]')
            [CompletionResult]::new('--shard', '--shard', [CompletionResultType]::ParameterName, 'Convert only the Kth of N shares of the files')
            [CompletionResult]::new('--quality', '--quality', [CompletionResultType]::ParameterName, 'Quality of lossy compression, from 1 to 100')
            [CompletionResult]::new('--resize', '--resize', [CompletionResultType]::ParameterName, 'Fit inside WxH, Wx or xH, or scale by N%; keeps the aspect')
            [CompletionResult]::new('--background', '--background', [CompletionResultType]::ParameterName, 'Put transparency onto this colour (a name or #rrggbb)')
            [CompletionResult]::new('--dpi', '--dpi', [CompletionResultType]::ParameterName, 'Resolution: of drawn PDF pages and SVG, or to record in a picture')
            [CompletionResult]::new('--max-size', '--max-size', [CompletionResultType]::ParameterName, 'Use the best quality that fits in this size, such as 200k or 8M, or fail')
            [CompletionResult]::new('--crop', '--crop', [CompletionResultType]::ParameterName, 'Keep this part: its size, then its left and top. Without those, the middle')
            [CompletionResult]::new('--rotate', '--rotate', [CompletionResultType]::ParameterName, 'Turn clockwise by this angle')
            [CompletionResult]::new('--flip', '--flip', [CompletionResultType]::ParameterName, 'Mirror the picture')
            [CompletionResult]::new('--fill', '--fill', [CompletionResultType]::ParameterName, 'Scale to cover this size, and cut off what is over')
            [CompletionResult]::new('--columns', '--columns', [CompletionResultType]::ParameterName, 'Width of ASCII art in characters [default: the terminal''s, or 80]')
            [CompletionResult]::new('--charset', '--charset', [CompletionResultType]::ParameterName, 'Characters of ASCII art from blank to dense, or "ascii", "blocks" or "detailed"')
            [CompletionResult]::new('--font', '--font', [CompletionResultType]::ParameterName, 'Font for drawn text: a family name or a font file')
            [CompletionResult]::new('--font-size', '--font-size', [CompletionResultType]::ParameterName, 'Size of drawn text: pixels in a picture [default: 48], points in a PDF [default: 11]')
            [CompletionResult]::new('--pages', '--pages', [CompletionResultType]::ParameterName, 'Pages to take, such as 1-3,7 or 5-')
            [CompletionResult]::new('--password', '--password', [CompletionResultType]::ParameterName, 'Password of an encrypted PDF or archive')
            [CompletionResult]::new('--encrypt', '--encrypt', [CompletionResultType]::ParameterName, 'Protect a PDF, ZIP or 7z output with this password, by AES-256')
            [CompletionResult]::new('--paper', '--paper', [CompletionResultType]::ParameterName, 'Paper of a new PDF: a3 to a6, letter, legal or tabloid; add -landscape to turn it [default: a4]')
            [CompletionResult]::new('--math', '--math', [CompletionResultType]::ParameterName, 'How formulas appear in HTML [default: mathjax]')
            [CompletionResult]::new('--reference-doc', '--reference-doc', [CompletionResultType]::ParameterName, 'Take the styles of a DOCX, ODT or PPTX output from this file')
            [CompletionResult]::new('--filter', '--filter', [CompletionResultType]::ParameterName, 'Run this pandoc filter (a program or a .lua file); repeatable')
            [CompletionResult]::new('--defaults', '--defaults', [CompletionResultType]::ParameterName, 'Apply this pandoc defaults file')
            [CompletionResult]::new('--bitrate', '--bitrate', [CompletionResultType]::ParameterName, 'Bits per second, such as 192k or 4M: of the video, or else of the sound')
            [CompletionResult]::new('--start', '--start', [CompletionResultType]::ParameterName, 'Begin at this time, such as 90, 1:30 or 1m30s')
            [CompletionResult]::new('--duration', '--duration', [CompletionResultType]::ParameterName, 'Take this much time')
            [CompletionResult]::new('--fps', '--fps', [CompletionResultType]::ParameterName, 'Frames per second, also of pictures joined into an animation or a video')
            [CompletionResult]::new('--sheet', '--sheet', [CompletionResultType]::ParameterName, 'Sheet or table to take, by name or number')
            [CompletionResult]::new('--delimiter', '--delimiter', [CompletionResultType]::ParameterName, 'Field separator of CSV: one character, or "tab"')
            [CompletionResult]::new('--encoding', '--encoding', [CompletionResultType]::ParameterName, 'Encoding of text input, such as utf-16, windows-1252 or shift_jis')
            [CompletionResult]::new('--types', '--types', [CompletionResultType]::ParameterName, 'Types of columns, such as zip=text,price=number; also date and boolean')
            [CompletionResult]::new('--pandoc-arg', '--pandoc-arg', [CompletionResultType]::ParameterName, 'Pass one argument to pandoc; repeatable')
            [CompletionResult]::new('--ffmpeg-arg', '--ffmpeg-arg', [CompletionResultType]::ParameterName, 'Pass one output argument to ffmpeg; repeatable')
            [CompletionResult]::new('--max-pixels', '--max-pixels', [CompletionResultType]::ParameterName, 'Refuse pictures with more pixels, all frames counted [default: 1G]')
            [CompletionResult]::new('--max-unpacked', '--max-unpacked', [CompletionResultType]::ParameterName, 'Refuse input that unpacks to more bytes [default: 64G], or a larger download [default: 1G]')
            [CompletionResult]::new('--timeout', '--timeout', [CompletionResultType]::ParameterName, 'Give up on a file after this time [default: never]')
            [CompletionResult]::new('--completions', '--completions', [CompletionResultType]::ParameterName, 'Print completions for a shell')
            [CompletionResult]::new('--allow-dir', '--allow-dir', [CompletionResultType]::ParameterName, 'Read and write only inside this folder; repeatable')
            [CompletionResult]::new('-f', '-f', [CompletionResultType]::ParameterName, 'Read the input as this format instead of detecting it')
            [CompletionResult]::new('--from', '--from', [CompletionResultType]::ParameterName, 'Read the input as this format instead of detecting it')
            [CompletionResult]::new('-t', '-t', [CompletionResultType]::ParameterName, 'The target: a name, an extension or a MIME type')
            [CompletionResult]::new('--to', '--to', [CompletionResultType]::ParameterName, 'The target: a name, an extension or a MIME type')
            [CompletionResult]::new('--via', '--via', [CompletionResultType]::ParameterName, 'Pass through this format on the way')
            [CompletionResult]::new('--in-place', '--in-place', [CompletionResultType]::ParameterName, 'Replace each input by its result, in its own format')
            [CompletionResult]::new('-y', '-y', [CompletionResultType]::ParameterName, 'Replace outputs that exist; in a batch, only earlier results')
            [CompletionResult]::new('--overwrite', '--overwrite', [CompletionResultType]::ParameterName, 'Replace outputs that exist; in a batch, only earlier results')
            [CompletionResult]::new('-n', '-n', [CompletionResultType]::ParameterName, 'Skip inputs whose output exists')
            [CompletionResult]::new('--skip-existing', '--skip-existing', [CompletionResultType]::ParameterName, 'Skip inputs whose output exists')
            [CompletionResult]::new('--update', '--update', [CompletionResultType]::ParameterName, 'Replace an earlier result only when its input is newer')
            [CompletionResult]::new('--keep-times', '--keep-times', [CompletionResultType]::ParameterName, 'Give outputs their input''s modification time')
            [CompletionResult]::new('-r', '-r', [CompletionResultType]::ParameterName, 'Go into the folders inside folders')
            [CompletionResult]::new('--recursive', '--recursive', [CompletionResultType]::ParameterName, 'Go into the folders inside folders')
            [CompletionResult]::new('--watch', '--watch', [CompletionResultType]::ParameterName, 'Then go on converting files as they arrive or change, until Ctrl-C')
            [CompletionResult]::new('-0', '-0', [CompletionResultType]::ParameterName, 'The names in --files-from end with NUL')
            [CompletionResult]::new('--null', '--null', [CompletionResultType]::ParameterName, 'The names in --files-from end with NUL')
            [CompletionResult]::new('--fail-fast', '--fail-fast', [CompletionResultType]::ParameterName, 'Stop at the first file that fails')
            [CompletionResult]::new('--dry-run', '--dry-run', [CompletionResultType]::ParameterName, 'Show the route and write nothing')
            [CompletionResult]::new('--json', '--json', [CompletionResultType]::ParameterName, 'Print one line of JSON per job')
            [CompletionResult]::new('--strict', '--strict', [CompletionResultType]::ParameterName, 'Fail rather than lose anything')
            [CompletionResult]::new('--verify', '--verify', [CompletionResultType]::ParameterName, 'Read the result back, compare it with the source, and say what was compared')
            [CompletionResult]::new('-q', '-q', [CompletionResultType]::ParameterName, 'Print errors only')
            [CompletionResult]::new('--quiet', '--quiet', [CompletionResultType]::ParameterName, 'Print errors only')
            [CompletionResult]::new('-v', '-v', [CompletionResultType]::ParameterName, 'Print each step, and the programs'' commands and logs')
            [CompletionResult]::new('--verbose', '--verbose', [CompletionResultType]::ParameterName, 'Print each step, and the programs'' commands and logs')
            [CompletionResult]::new('--lossless', '--lossless', [CompletionResultType]::ParameterName, 'Compress without loss, where the format can')
            [CompletionResult]::new('--strip', '--strip', [CompletionResultType]::ParameterName, 'Remove metadata such as EXIF, GPS and tags')
            [CompletionResult]::new('--optimize', '--optimize', [CompletionResultType]::ParameterName, 'Make the smallest picture or PDF that looks the same; with --lossless, that is the same')
            [CompletionResult]::new('--trim', '--trim', [CompletionResultType]::ParameterName, 'Cut off plain margins')
            [CompletionResult]::new('--gray', '--gray', [CompletionResultType]::ParameterName, 'Turn colours into shades of grey')
            [CompletionResult]::new('--invert', '--invert', [CompletionResultType]::ParameterName, 'Swap light and dark in ASCII art')
            [CompletionResult]::new('--color', '--color', [CompletionResultType]::ParameterName, 'Colour ASCII art with terminal escape codes')
            [CompletionResult]::new('--ocr', '--ocr', [CompletionResultType]::ParameterName, 'Read the text in pictures and scans; to PDF, lay it invisibly over them')
            [CompletionResult]::new('--fragment', '--fragment', [CompletionResultType]::ParameterName, 'Write the body alone, with links untouched, not a whole document')
            [CompletionResult]::new('--safe', '--safe', [CompletionResultType]::ParameterName, 'Drop raw HTML and scripts, and read no file outside the input''s folder')
            [CompletionResult]::new('--article', '--article', [CompletionResultType]::ParameterName, 'Take a web page''s main content, without its menus and sidebars')
            [CompletionResult]::new('--toc', '--toc', [CompletionResultType]::ParameterName, 'Add a table of contents')
            [CompletionResult]::new('--mute', '--mute', [CompletionResultType]::ParameterName, 'Leave out the sound of a video')
            [CompletionResult]::new('--no-header', '--no-header', [CompletionResultType]::ParameterName, 'The first row is data, not column names')
            [CompletionResult]::new('--strings', '--strings', [CompletionResultType]::ParameterName, 'Keep every CSV value as text')
            [CompletionResult]::new('--excel', '--excel', [CompletionResultType]::ParameterName, 'Write CSV for Excel: with a byte-order mark, and formulas neutralized')
            [CompletionResult]::new('--allow-network', '--allow-network', [CompletionResultType]::ParameterName, 'Fetch inputs that are addresses, and what documents and playlists link to')
            [CompletionResult]::new('--list-formats', '--list-formats', [CompletionResultType]::ParameterName, 'List the formats that work here, or what the given file can become')
            [CompletionResult]::new('--identify', '--identify', [CompletionResultType]::ParameterName, 'Tell what the given files are')
            [CompletionResult]::new('--doctor', '--doctor', [CompletionResultType]::ParameterName, 'Show the outside programs and fonts, what they add and how to install them')
            [CompletionResult]::new('--man', '--man', [CompletionResultType]::ParameterName, 'Print the man page')
            [CompletionResult]::new('--mcp', '--mcp', [CompletionResultType]::ParameterName, 'Serve the Model Context Protocol on stdin and stdout, for assistants')
            [CompletionResult]::new('-h', '-h', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('--help', '--help', [CompletionResultType]::ParameterName, 'Print help (see more with ''--help'')')
            [CompletionResult]::new('-V', '-V ', [CompletionResultType]::ParameterName, 'Print version')
            [CompletionResult]::new('--version', '--version', [CompletionResultType]::ParameterName, 'Print version')
            break
        }
    })

    $completions.Where{ $_.CompletionText -like "$wordToComplete*" } |
        Sort-Object -Property ListItemText
}
