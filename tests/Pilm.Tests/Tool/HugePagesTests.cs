using Pilm.Cli;

namespace Pilm.Tests.Tool;

public class HugePagesTests
{
    [Fact]
    public void Only_the_largest_reservation_without_access_or_a_file_is_advised() =>
        Assert.Equal(
            ((nuint)0x30000, (nuint)0x50000),
            HugePages.LargestReservation([
                "00010000-00020000 ---p 00000000 00:00 0 ",
                "00030000-00080000 ---p 00000000 00:00 0 ",
                "00100000-00900000 rw-p 00000000 00:00 0 ",
                "01000000-09000000 ---p 00000000 fe:00 77     /a file",
            ])
        );
}
