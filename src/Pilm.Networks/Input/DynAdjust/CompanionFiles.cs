using System.Text.RegularExpressions;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>
/// The files beside stations and measurements that DynAdjust can take too. It does so only when told, so a folder does
/// not say whether they are meant.
/// </summary>
internal static partial class CompanionFiles
{
    public static bool IsOne(string file)
    {
        var findings = new Findings();
        Check(file, hasGeoid: false, OptionWording.Neutral, findings);
        return findings.HasProblems || findings.Warnings.Count > 0;
    }

    /// <summary>Refuses a file that would change the adjustment, and warns of others that are unused.</summary>
    public static void Check(string file, bool hasGeoid, OptionWording wording, Findings findings)
    {
        string head = TextFile.Head(file);
        string extension = Path.GetExtension(file).ToUpperInvariant();
        string sort = DnaHeader().Match(head).Groups["sort"].Value;
        if (head.Contains("SOLUTION/DISCONTINUITY", StringComparison.Ordinal))
            Refuse("discontinuities in SINEX");
        else if (head.StartsWith("%=SNX", StringComparison.Ordinal) || Sinex().IsMatch(file))
            Refuse("a SINEX solution or discontinuities");
        else if (sort == "REN" || extension is ".RENAMING" or ".REN")
            Refuse("a renaming of stations");
        else if (head.Contains("VARIANCEMATRIXSCALARFILE", StringComparison.Ordinal) || extension is ".SCALARS")
            Refuse("scalars for the baselines' variances");
        else if (sort == "TBU" || extension is ".TYPEB")
            Warn("its type B uncertainties are not added to the standard deviations.");
        else if (!hasGeoid && extension is ".GEO" or ".GSB")
            Warn($"this geoid is not used. To use it, name it with {wording.Geoid}.");

        void Refuse(string content) =>
            findings.Problem(
                file,
                1,
                $"this file holds {content}, which cannot be applied here. Have DynAdjust's dnaimport apply it and "
                    + "export DNA or DynaML, or move it out of the folder to adjust without it."
            );

        void Warn(string text) => findings.Warn(Path.GetFileName(file), 1, text);
    }

    [GeneratedRegex(@"!#=DNA[0-9.]*(?<sort>REN|TBU)")]
    private static partial Regex DnaHeader();

    [GeneratedRegex(@"\.(snx|sinex)(\.(gz|z|zip))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Sinex();
}
