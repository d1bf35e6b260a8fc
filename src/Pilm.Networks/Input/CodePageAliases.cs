using System.Text;

namespace Pilm.Networks.Input;

/// <summary>gama-local's spelling of the Windows code pages, as in cp-1250.</summary>
internal sealed class CodePageAliases : EncodingProvider
{
    private const string Prefix = "cp-";

    public override Encoding? GetEncoding(int codepage) => null;

    public override Encoding? GetEncoding(string name) =>
        name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase)
        && ushort.TryParse(name[Prefix.Length..], out ushort page)
            ? CodePagesEncodingProvider.Instance.GetEncoding(page)
            : null;
}
