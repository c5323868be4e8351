_convert() {
    local i cur prev opts cmd
    COMPREPLY=()
    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
        cur="$2"
    else
        cur="${COMP_WORDS[COMP_CWORD]}"
    fi
    prev="$3"
    cmd=""
    opts=""

    for i in "${COMP_WORDS[@]:0:COMP_CWORD}"
    do
        case "${cmd},${i}" in
            ",$1")
                cmd="convert"
                ;;
            *)
                ;;
        esac
    done

    case "${cmd}" in
        convert)
            opts="-o -d -y -n -r -0 -j -q -v -f -t -h -V --handler --output --out-dir --in-place --overwrite --skip-existing --update --keep-times --recursive --watch --include --exclude --files-from --null --jobs --fail-fast --shard --dry-run --json --strict --verify --quiet --verbose --quality --lossless --resize --background --strip --dpi --max-size --optimize --crop --trim --rotate --flip --fill --gray --columns --invert --color --charset --font --font-size --pages --password --encrypt --ocr --paper --fragment --safe --article --toc --math --reference-doc --filter --defaults --bitrate --start --duration --fps --mute --sheet --delimiter --encoding --no-header --strings --types --excel --pandoc-arg --ffmpeg-arg --max-pixels --max-unpacked --timeout --allow-network --list-formats --identify --doctor --completions --man --mcp --allow-dir --from --to --via --help --version"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 1 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --handler)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --out-dir)
                    COMPREPLY=()
                    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
                        compopt -o plusdirs
                    fi
                    return 0
                    ;;
                -d)
                    COMPREPLY=()
                    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
                        compopt -o plusdirs
                    fi
                    return 0
                    ;;
                --include)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --exclude)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --files-from)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --jobs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -j)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --quality)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --resize)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --background)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --dpi)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-size)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crop)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --rotate)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --flip)
                    COMPREPLY=($(compgen -W "horizontal vertical" -- "${cur}"))
                    return 0
                    ;;
                --fill)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --columns)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --charset)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --font)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --font-size)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --pages)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --password)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encrypt)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --paper)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --math)
                    COMPREPLY=($(compgen -W "mathjax mathml" -- "${cur}"))
                    return 0
                    ;;
                --reference-doc)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --filter)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --defaults)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --bitrate)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --start)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --duration)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fps)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --sheet)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --delimiter)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --types)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --pandoc-arg)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --ffmpeg-arg)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-pixels)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-unpacked)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --timeout)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --completions)
                    COMPREPLY=($(compgen -W "bash elvish fish powershell zsh" -- "${cur}"))
                    return 0
                    ;;
                --allow-dir)
                    COMPREPLY=()
                    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
                        compopt -o plusdirs
                    fi
                    return 0
                    ;;
                --from)
                    COMPREPLY=($(compgen -W "3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd" -- "${cur}"))
                    return 0
                    ;;
                -f)
                    COMPREPLY=($(compgen -W "3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd" -- "${cur}"))
                    return 0
                    ;;
                --to)
                    COMPREPLY=($(compgen -W "3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd" -- "${cur}"))
                    return 0
                    ;;
                -t)
                    COMPREPLY=($(compgen -W "3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd" -- "${cur}"))
                    return 0
                    ;;
                --via)
                    COMPREPLY=($(compgen -W "3gp 7z aac ac3 adoc aiff amr ape apng asciidoc aseprite ass au avi avif beamer bib bibtex bik bink binka bmp brstm bz2 bzip2 caf camera-raw cbr cbz commonmark csv cur dbk dds dng doc docbook docx dts dzslides eac3 eml eps epub epub2 excel-xml exr fb2 flac flv gfm gif gz gzip hdr heic hls html icns ico ipynb jats jp2 jpeg jpeg2000 jpg json jsonl jxl latex lzh m3u8 m4a man markdown mathml md mediawiki mhtml mjpeg mka mkv mov mp2 mp3 mp4 mpeg mpg musicxml mxf mxl odp ods odt ogg ogv opml opus org otf pam parquet pbm pcx pdf pgm png pnm postscript ppm ppt pptx ps psd qoi rar revealjs rm rst rtf s5 slideous slidy sqlite srt svg svgz tar tar.bz2 tar.gz tar.xz tar.zst tei tex texi texinfo text textile tga tiff toml ts tsv ttf txt typ typst vtf vtt wav wavpack webm webp wiki wma wmv woff woff2 wv xls xlsb xlsx xml xpm xz yaml zip zst zstd" -- "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
    esac
}

if [[ "${BASH_VERSINFO[0]}" -eq 4 && "${BASH_VERSINFO[1]}" -ge 4 || "${BASH_VERSINFO[0]}" -gt 4 ]]; then
    complete -F _convert -o nosort -o bashdefault -o default convert
else
    complete -F _convert -o bashdefault -o default convert
fi
