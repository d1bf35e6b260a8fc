namespace Pilm.Networks.Input;

/// <summary>The binary files that people take for tables.</summary>
internal enum Container
{
    None,
    ZipArchive,

    /// <summary>An .xls workbook, or an .xlsx one with a password.</summary>
    OldOfficeFile,
}
